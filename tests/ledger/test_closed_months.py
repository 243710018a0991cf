from datetime import date

from django.db import connection, transaction

from invoicing.closing.services import close_month, reopen_month
from invoicing.ledger.queries import behind
from tests.factories import EntryFactory, RateFactory
from tests.ledger.rolling import APRIL, MARCH, MAY, faults, records, total

TODAY = date(2026, 6, 15)
PERIODS = [MARCH, APRIL, MAY, (MARCH[0], MAY[1]), (date(2026, 3, 15), date(2026, 4, 10))]


def close(actor, month):
    return close_month(actor=actor, month=month[0], today=TODAY)


def test_late_time_and_new_rates_show_in_the_first_open_month(firm, owner, admin, staff, project, case):
    before = [total(admin, period) for period in PERIODS]
    april = close(admin, APRIL)
    assert [total(admin, period) for period in PERIODS] == before

    late = EntryFactory(member=staff, project=project, date=date(2026, 3, 16))
    RateFactory(member=admin, project=project, bill_rate=210)
    assert [total(admin, PERIODS[each]) for each in (0, 1, 4)] == [before[each] for each in (0, 1, 4)]
    may = ((600, 0, -122, -252, 730), {"credits": -252, "closed_months": 130})
    changes = {f"entry {late.pk}": 100, f"entry {case.later.pk}": 30}
    assert total(admin, MAY) == may
    assert total(admin, (date(2026, 5, 2), MAY[1]))[0] == (730, 0, -252, -252, 730)
    assert records(admin, MAY, "closed_months") == changes
    assert records(admin, APRIL, "closing") == {f"entry {case.later.pk}": 600}
    assert behind(admin, *MARCH, "worked", {"currency": "USD"}).changed_since.amount == -100

    closed = close(admin, MAY)
    assert total(admin, MAY) == may
    assert records(admin, MAY, "closed_months") == changes
    assert total(admin, (date(2026, 6, 1), TODAY)) == ((730, 0, 0, 0, 730), {})
    assert faults(firm) == []

    for each in (closed, april):
        reopen_month(actor=owner, closed_month_id=each.pk)
    assert total(admin, MARCH)[0] == (0, 3100, -200, 0, 2900)
    assert total(admin, MAY) == ((730, 0, -252, -252, 730), {"credits": -252})


def test_a_first_closing_takes_in_earlier_years(firm, admin, project, case):
    EntryFactory(member=admin, project=project, date=date(2023, 7, 4))
    close(admin, MARCH)
    assert total(admin, (date(2023, 7, 4), date(2023, 7, 4))) == ((0, 200, 0, 0, 200), {})
    assert total(admin, (date(2024, 1, 1), APRIL[1]))[0] == (200, 3600, -480, 2520, 800)


def test_verify_finds_damage_to_frozen_figures(firm, admin, case):
    close(admin, APRIL)
    damage = {
        "of 2026-03 does not add up": "DELETE FROM invoicing_frozenfigure WHERE figure = 'worked'",
        "billed in 2026-04 is not": "DELETE FROM invoicing_frozenfigure WHERE month = '2026-04-01'",
        "2026-04 is closed but not frozen": "DELETE FROM invoicing_closedmonth",
    }
    for message, sql in damage.items():
        with transaction.atomic(), connection.cursor() as cursor:
            cursor.execute(sql)
            assert message in " ".join(faults(firm))
            transaction.set_rollback(True)
