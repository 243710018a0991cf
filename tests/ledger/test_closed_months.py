from datetime import date

import pytest
from django.db import IntegrityError, connection, transaction

from invoicing.closing.services import close_month, reopen_month
from invoicing.credits.releasing import release_credited_time
from invoicing.ledger.models import Allocation
from invoicing.ledger.queries import behind
from tests.api.calling import Api
from tests.factories import CreditNoteFactory, EntryFactory, ExpenseFactory, InvoiceFactory, RateFactory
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


def test_work_released_after_its_credit_was_closed_returns_in_the_first_open_month(
    firm, owner, admin, customer, project
):
    RateFactory(firm=firm, bill_rate=100)
    entry = EntryFactory(member=admin, project=project, date=MARCH[0], minutes=120)
    expense = ExpenseFactory(project=project, date=MARCH[0], amount=50, billable=True)
    invoice = InvoiceFactory(actor=admin, client=customer, issued_on=MARCH[1])
    CreditNoteFactory(actor=admin, invoice=invoice, issued_on=APRIL[0])
    closed = close(admin, APRIL)
    release_credited_time(actor=admin, invoice_id=invoice.pk)

    def realized(period):
        answer = Api(admin).get(f"reports/realization?date_from={period[0]}&date_to={period[1]}")
        return [(each["worked"], each["billed"]) for each in answer["items"]]

    def check():
        assert total(admin, APRIL) == ((0, 0, -250, -250, 0), {"credits": -250})
        assert total(admin, MAY) == ((0, 0, 250, 0, 250), {"credits": 250})
        assert records(admin, MAY, "closing") == {f"entry {entry.pk}": 200, f"expense {expense.pk}": 50}
        assert [realized(APRIL), realized(MAY)] == [[("0.00", "-250.00")], [("-250.00", "0.00")]]
        assert faults(firm) == []

    check()
    reopen_month(actor=owner, closed_month_id=closed.pk)
    check()


def test_the_database_refuses_an_allocation_in_a_closed_month(admin, case):
    close(admin, APRIL)
    row = Allocation.objects.first()
    row.pk, row.dated_on = None, APRIL[1]
    with pytest.raises(IntegrityError, match="That month is closed"), transaction.atomic():
        row.save()
    row.dated_on = MAY[0]
    row.save()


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
