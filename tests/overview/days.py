from datetime import date, timedelta

HOUR = 3600
TODAY = date(2026, 6, 17)


def ago(days):
    return TODAY - timedelta(days)
