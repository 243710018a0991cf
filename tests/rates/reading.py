from django.db.models import F

from rates.models import Rate


def stored(**filters):
    """Bill, cost, first day and last day of each row, earliest first."""
    rows = Rate.objects.filter(**filters).order_by(F("effective_from").asc(nulls_first=True), "id")
    return list(rows.values_list("bill_rate", "cost_rate", "effective_from", "effective_to"))
