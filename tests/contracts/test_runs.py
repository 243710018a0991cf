from datetime import UTC, date, datetime
from decimal import Decimal
from io import StringIO
from itertools import pairwise

import pytest
import time_machine
from django.core.management import call_command

from invoicing.contracts.models import Contract, Run
from invoicing.contracts.runs import bill_again, bill_now
from invoicing.contracts.services import update_contract
from invoicing.credits.preview import Credit
from invoicing.credits.services import credit_invoice
from invoicing.invoices.drafts import delete_draft, delete_line
from invoicing.invoices.models import Invoice
from invup.notifications.models import Notification
from invup.refusals import Refusal
from tests.contracts.running import APRIL, JUNE, MARCH, MAY, fixed, monthly, run
from tests.factories import DAY, EntryFactory, RateFactory
from tests.jobs.running import run_daily_jobs, run_jobs
from tests.rows import configure
from timeentries.retainers.schedule import Schedule

TIME = {"calculation": "time"}


def test_a_late_run_catches_up_and_periods_do_not_drift(firm, admin, customer):
    monthly(admin, customer, fixed(), starts_on=date(2026, 1, 31), ends_on=date(2026, 5, 10))

    runs = run(firm, JUNE)

    assert [f"{each.period_start:%m-%d} {each.period_end:%m-%d}" for each in runs] == [
        *("01-31 02-27", "02-28 03-30", "03-31 04-29", "04-30 05-10")
    ]
    assert run(firm, date(2027, 1, 1)) == []
    assert Invoice.objects.count() == 4


@pytest.mark.parametrize("frequency", ["weekly", "monthly", "quarterly", "yearly"])
def test_each_day_is_in_the_period_that_spans_it(frequency):
    schedule = Schedule(frequency, date(2024, 2, 29))

    periods = list(schedule.periods(date(2028, 3, 1)))

    assert all(schedule.period_of(day) == period for period in periods for day in period)
    assert {(after.first - before.last).days for before, after in pairwise(periods)} == {1}


def test_an_empty_period_makes_no_invoice_and_its_late_time_goes_along(firm, admin, customer, project):
    RateFactory(firm=firm, bill_rate=100)
    monthly(admin, customer, TIME)
    assert run(firm, date(2026, 3, 31)) == []
    assert [each.invoice for each in run(firm, APRIL)] == [None]

    EntryFactory(member=admin, project=project)

    assert run(firm, MAY)[0].invoice.total == 100


def test_bill_now_takes_the_fee_once(firm, admin, customer, project):
    RateFactory(firm=firm, bill_rate=100)
    contract = monthly(admin, customer, fixed(), TIME)
    now = {"actor": admin, "contract_id": contract.pk, "today": DAY}

    assert bill_now(**now).invoice.total == 500
    with pytest.raises(Refusal, match="nothing to bill"):
        bill_now(**now)
    EntryFactory(member=admin, project=project)
    assert bill_now(**now).invoice.total == 100
    assert run(firm, APRIL) == []
    with pytest.raises(Refusal, match="has run"):
        update_contract(actor=admin, contract_id=contract.pk, frequency="weekly")


def test_a_draft_keeps_its_period_when_a_line_is_removed(firm, admin, customer):
    monthly(admin, customer, fixed(), fixed())
    invoice = run(firm, APRIL)[0].invoice

    delete_line(actor=admin, invoice_id=invoice.pk, line_id=invoice.lines.first().pk)

    invoice.refresh_from_db()
    assert (invoice.period_start, invoice.period_end) == (date(2026, 3, 1), date(2026, 3, 31))


def test_a_run_issues_and_sends(firm, admin, customer, settings, mailoutbox):
    settings.MAIL_CONFIGURED = True
    customer.email = "accounts@example.com"
    customer.save()
    monthly(admin, customer, fixed(), finish="send")

    [billed] = run(firm, APRIL)
    run_jobs()

    assert (billed.invoice.number, billed.invoice.issued_on, billed.note) == ("0001", APRIL, "")
    assert [mail.to for mail in mailoutbox] == [["accounts@example.com"]]


def test_what_a_run_cannot_finish_is_kept_and_told(firm, admin, staff, customer, project):
    EntryFactory(member=admin, project=project)
    monthly(admin, customer, TIME, finish="issue")
    monthly(admin, customer, fixed(), finish="send")

    unrated, unsent = run(firm, APRIL)

    assert (unrated.invoice.status, unsent.invoice.status) == ("draft", "issued")
    assert "Ada Admin has no rate" in unrated.note
    assert "was not sent" in unsent.note
    assert [each.member for each in Notification.objects.all()] == [admin, admin]


def test_one_contracts_failure_does_not_stop_the_others(firm, admin, customer):
    failing = monthly(admin, customer, fixed(999_999_999, quantity=Decimal(999_999)))
    monthly(admin, customer, fixed())

    with pytest.raises(Refusal, match="1 contract could not be billed"):
        call_command("run_billing", "--on=2026-04-01", stdout=(output := StringIO()))

    assert "500.00 USD" in output.getvalue()
    assert Invoice.objects.get().total == 500
    assert "must be below" in Contract.objects.get(pk=failing.pk).failure
    assert Notification.objects.get().path == firm.url("contracts:show", failing.pk)


@pytest.mark.parametrize(("zone", "runs"), [("Pacific/Auckland", 1), ("America/New_York", 0)])
def test_the_worker_bills_by_the_firms_own_day(firm, admin, customer, zone, runs):
    configure(firm, time_zone=zone)
    monthly(admin, customer, fixed())

    with time_machine.travel(datetime(2026, 3, 31, 20, tzinfo=UTC)):
        run_daily_jobs()

    assert Run.objects.count() == runs


@pytest.mark.parametrize(
    ("price", "credit", "total"),
    [
        (500, Credit(release=True), 700),
        (500, Credit(), None),
        (500, Credit(amount=Decimal(699)), None),
        (0, None, None),
    ],
)
def test_a_credited_period_is_billed_again_only_if_nothing_of_it_stands(
    as_, firm, admin, customer, project, price, credit, total
):
    if price:
        EntryFactory(member=admin, project=project, minutes=120, date=MARCH)
    hourly = {"calculation": "hourly", "price": Decimal(100)}
    contract = monthly(admin, customer, fixed(price), hourly, finish="issue")
    [march] = run(firm, APRIL)
    if credit:
        credit_invoice(actor=admin, invoice_id=march.invoice_id, credit=credit, issued_on=APRIL)

    if total:
        assert "Bill again" in as_(admin).get(firm.url("contracts:show", contract.pk)).text
        assert bill_again(actor=admin, contract_id=contract.pk, run_id=march.pk).invoice.total == total
    with pytest.raises(Refusal, match="billed again only"):
        bill_again(actor=admin, contract_id=contract.pk, run_id=march.pk)


def test_billing_again_stops_at_an_end_that_was_set_since(firm, admin, customer, project):
    end = date(2026, 3, 15)
    for day in (end, date(2026, 3, 16)):
        EntryFactory(member=admin, project=project, minutes=240, date=day)
    contract = monthly(admin, customer, {"calculation": "hourly", "price": Decimal(10)})
    [march] = run(firm, APRIL)
    delete_draft(actor=admin, invoice_id=march.invoice_id)
    update_contract(actor=admin, contract_id=contract.pk, ends_on=end)

    again = bill_again(actor=admin, contract_id=contract.pk, run_id=march.pk)

    assert (again.invoice.total, again.invoice.period_end, again.period_end) == (40, end, end)
