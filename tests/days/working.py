from datetime import date

from invoicing.unbilled.clients import value_by_client
from tests.factories import EntryFactory

TODAY = date(2026, 4, 10)


def log(member, project, day, *hours, **options):
    """On that day of March."""
    return [
        EntryFactory(member=member, project=project, date=date(2026, 3, day), minutes=each * 60, **options)
        for each in hours
    ]


def log_two_and_a_half_days(member, project):
    return [*log(member, project, 2, 9.5), *log(member, project, 3, 3), *log(member, project, 4, 2.5, 2.5)]


def figures(invoice):
    return list(invoice.lines.order_by("position").values_list("quantity", "unit", "unit_price", "amount"))


def unbilled(actor):
    return sum(each.amount for row in value_by_client(actor, TODAY) for each in row.total.money)
