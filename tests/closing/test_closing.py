"""Closing and reopening, through the services, the pages and the API."""

from datetime import UTC, date, datetime

import pytest
import time_machine
from django.utils import timezone

from invoicing.bank.models import BankTransaction
from invoicing.closed_months.models import ClosedMonth
from invoicing.closed_months.queries import first_open_day
from invoicing.closing.checklist import checklist
from invoicing.closing.services import close_month, reopen_month
from invoicing.issuing.services import issue_invoice, void_invoice
from invoicing.ledger.queries import roll_forward
from invoicing.verify.queries import verify_books
from invup.audit.models import AuditEvent
from invup.refusals import Forbidden, Refusal
from tests.api.calling import Api
from tests.contracts.running import APRIL, fixed, monthly, run
from tests.factories import (
    ClientFactory,
    CreditNoteFactory,
    EntryFactory,
    InvoiceFactory,
    ManualInvoiceFactory,
    ProjectFactory,
    RateFactory,
    TimerFactory,
)
from tests.reports.reading import link

MARCH_31 = date(2026, 3, 31)


@pytest.fixture(autouse=True)
def in_june():
    with time_machine.travel(datetime(2026, 6, 10, 12, tzinfo=UTC)):
        yield


def closed():
    return [str(day) for day in ClosedMonth.objects.order_by("last_day").values_list("last_day", flat=True)]


def last_event():
    return AuditEvent.objects.latest("id").summary


def test_months_close_in_order_and_only_once(firm, accountant, close):
    assert first_open_day(firm) == date.min
    close(2)
    assert last_event() == "Closed February 2026 and all before it"
    close(4)
    assert closed() == ["2026-02-28", "2026-03-31", "2026-04-30"]
    assert first_open_day(firm) == date(2026, 5, 1)
    for month in (1, 4):
        with pytest.raises(Refusal, match="closed already"):
            close(month)
    with pytest.raises(Refusal, match="May 2026 has not ended"):
        close_month(actor=accountant, month=date(2026, 5, 1), today=date(2026, 5, 31))


def test_only_an_owner_reopens_and_only_the_last(firm, owner, admin, close):
    march, april = close(3), close(4)
    with pytest.raises(Forbidden):
        reopen_month(actor=admin, closed_month_id=april.pk)
    with pytest.raises(Refusal, match="Reopen April 2026 first"):
        reopen_month(actor=owner, closed_month_id=march.pk)

    reopen_month(actor=owner, closed_month_id=april.pk, reason="A late cheque")

    assert (closed(), last_event()) == (["2026-03-31"], "Reopened April 2026: A late cheque")
    assert ManualInvoiceFactory(actor=owner, issued_on=APRIL).number


def test_documents_and_voids_wait_for_an_open_day(accountant, customer, close):
    first, second = ManualInvoiceFactory.create_batch(2, actor=accountant, issued_on=date(2026, 3, 2))
    draft = ManualInvoiceFactory(actor=accountant)
    close(3)
    actions = [
        lambda day: issue_invoice(actor=accountant, invoice_id=draft.pk, issued_on=day),
        lambda day: CreditNoteFactory(actor=accountant, invoice=first, issued_on=day),
        lambda day: void_invoice(actor=accountant, invoice_id=second.pk, voided_on=day),
    ]
    for act in actions:
        with pytest.raises(Refusal, match=r"March 2026 is closed\. Choose Apr 1, 2026 or a later day"):
            act(MARCH_31)
        act(APRIL)
    draft.refresh_from_db()
    assert draft.sequence == 3


def test_late_time_shows_in_the_first_open_month_until_its_own_is_reopened(owner, staff, project, close):
    RateFactory(project=project, bill_rate=100)
    EntryFactory(member=staff, project=project, date=MARCH_31)
    march = close(3)
    EntryFactory(member=staff, project=project, date=MARCH_31, minutes=30)

    def in_progress():
        rolls = roll_forward(owner, date(2026, 3, 1), date(2026, 4, 30), "month")
        return [roll["closing"].amount for roll in rolls]

    assert in_progress() == [100, 150]
    reopen_month(actor=owner, closed_month_id=march.pk)
    assert in_progress() == [150, 150]


def test_a_contract_that_is_run_for_a_closed_day_issues_on_the_first_open_one(firm, admin, customer, close):
    monthly(admin, customer, fixed(), finish="issue")
    close(4)
    (march,) = run(firm, APRIL)
    assert (march.invoice.issued_on, march.invoice.total, march.note) == (date(2026, 5, 1), 500, "")


def test_the_checklist_counts_only_what_belongs_to_the_month(firm, admin, staff, project):
    RateFactory(project=project, bill_rate=100)
    EntryFactory(member=staff, project=project, date=date(2026, 3, 2))
    InvoiceFactory(actor=admin, client=project.client)
    EntryFactory(member=staff, project=project, date=MARCH_31, minutes=90)
    EntryFactory(member=staff, project=project, date=APRIL)
    EntryFactory(member=staff, project=ProjectFactory(client=project.client), date=MARCH_31)
    TimerFactory(member=staff, project=project, date=MARCH_31)
    monthly(admin, ClientFactory(firm=firm), fixed())
    line = {"firm": firm, "kind": "payment", "amount": 1, "currency": "USD", "imported_at": timezone.now()}
    for day, is_set_aside in ((MARCH_31, False), (MARCH_31, True), (APRIL, False)):
        BankTransaction.objects.create(**line, booked_on=day, is_set_aside=is_set_aside)

    steps = {step.code: step for step in checklist(admin, MARCH_31, date(2026, 6, 10))}

    assert {code: step.left for code, step in steps.items()} == dict.fromkeys(
        ["timers", "missing_rates", "contracts_to_run", "unbilled_work", "drafts", "bank_lines"], 1
    )
    assert steps["unbilled_work"].detail.startswith("150.00 USD for 1 client")
    assert not any(step.left for step in checklist(admin, date(2026, 2, 28), date(2026, 6, 10)))


def test_the_checklist_names_time_that_awaits_approval(firm, admin, staff, project):
    firm.approvals_required = True
    firm.save()
    EntryFactory.create_batch(2, member=staff, project=project, date=MARCH_31)
    assert {s.code: s.left for s in checklist(admin, MARCH_31, APRIL) if s.left} == {"time_to_approve": 2}


def test_closing_on_the_page(firm, as_, accountant, owner):
    browser, draft = as_(accountant), ManualInvoiceFactory(actor=accountant)
    assert "Close May 2026" in browser.get(firm.url("closing:show")).text
    url = firm.url("closing:close", month=MARCH_31)
    assert "This closes every earlier month too" in browser.get(url).text

    assert browser.post(url).status_code == 302
    assert browser.post(url).status_code == 409

    page = browser.get(firm.url("closing:show")).text
    assert "Close April 2026" in page
    assert "Reopen" not in page
    assert browser.get(link(browser.get(firm.url("closing:show")), "Work in progress")).status_code == 200
    assert "Reopen" in as_(owner).get(firm.url("closing:show")).text
    refused = browser.post(
        firm.url("invoices:issue", draft.pk), {"issued_on": "2026-03-31", "expected_total": "100"}
    )
    assert refused.status_code == 422
    assert "March 2026 is closed" in refused.context["form"].errors["issued_on"][0]


def test_closing_through_the_api(owner):
    api, draft = Api(owner), ManualInvoiceFactory(actor=owner)
    assert "has not ended" in api.post("closed-months", 409, month="2026-06-01")["detail"]
    march = api.post("closed-months", month="2026-03-15")
    assert (march["last_day"], march["closed_by_id"]) == ("2026-03-31", owner.pk)
    assert (
        "March 2026 is closed"
        in api.post(f"invoices/{draft.pk}/issue", 409, issued_on="2026-03-31")["detail"]
    )

    api.post(f"closed-months/{march['id']}/reopen", 204)
    api.post(f"closed-months/{march['id']}/reopen", 404)

    assert api.ids("closed-months") == []
    api.post(f"invoices/{draft.pk}/issue", 200, issued_on="2026-03-31")


def test_verify_finds_a_gap_and_figures_that_are_not_frozen(firm, owner, close):
    def faults():
        return [fault.message for verdict in verify_books(firm) for fault in verdict.faults]

    close(2)
    reopen_month(actor=owner, closed_month_id=close(3).pk)
    assert faults() == []
    ClosedMonth.objects.create(firm=firm, closed_by=owner, last_day=date(2026, 4, 30))
    assert faults() == [
        "2026-04 is closed but not frozen, or frozen but not closed",
        "April 2026 is closed, but the month before it is not",
    ]
