from uuid import uuid4

import pytest
from django.db import DatabaseError, connection

from invoicing.billing.selection import Selection
from invoicing.billing.services import create_invoice
from invoicing.invoices import drafts
from invoicing.invoices.models import Invoice, Link
from invup.models import AuditEvent
from invup.refusals import Refusal
from rates.models import Rate
from tests.factories import EntryFactory, InvoiceFactory, ProjectFactory, RateFactory
from tests.invoicing.actions import issue, preview, void
from tests.rows import configure
from timeentries.models import Entry
from timeentries.pricing import price_entries
from timeentries.services import delete_entry, edit_entry


def shown(entry):
    entry.refresh_from_db()
    [priced] = price_entries(entry.firm, [entry])
    return priced.rate, priced.source


@pytest.fixture
def entry(firm, staff, project):
    RateFactory(firm=firm, bill_rate=100, project=project)
    return EntryFactory(member=staff, project=project, minutes=360)


@pytest.mark.parametrize(
    ("policy", "billed", "afterwards"),
    [("at_creation", 100, 100), ("at_invoice", 120, 120), ("none", 120, 150)],
)
def test_the_policy_says_when_a_rate_freezes(firm, accountant, customer, project, policy, billed, afterwards):
    configure(firm, rate_lock_policy=policy)
    RateFactory(firm=firm, bill_rate=100, project=project)
    entry = EntryFactory(member=accountant, project=project)
    Rate.objects.update(bill_rate=120)
    invoice = InvoiceFactory(actor=accountant, client=customer)
    Rate.objects.update(bill_rate=150)

    assert invoice.lines.get().unit_price == billed
    assert shown(entry) == (afterwards, "project-rate")


def test_voiding_offers_the_time_again_once_and_keeps_the_record(accountant, customer, entry):
    invoice = InvoiceFactory(actor=accountant, client=customer, issued=True)
    assert preview(accountant, customer).seconds == 0

    void(accountant, invoice)

    assert InvoiceFactory(actor=accountant, client=customer).total == 600
    assert preview(accountant, customer).seconds == 0
    assert invoice.lines.get().links.get().entry == entry


def test_a_void_invoice_still_shows_an_entry_that_is_later_deleted(accountant, staff, customer, entry):
    invoice = void(accountant, InvoiceFactory(actor=accountant, client=customer, issued=True))

    delete_entry(actor=staff, entry_id=entry.pk)

    link = invoice.lines.get().links.get()
    assert (link.entry, link.member_name, link.seconds, link.rate) == (None, "Sam Staff", 21600, 100)


def test_a_rebill_needs_confirming_and_holds_the_entry_by_itself(accountant, customer, entry):
    first = InvoiceFactory(actor=accountant, client=customer, issued=True)
    with pytest.raises(Refusal, match="1 entry is already on Invoice 0001"):
        InvoiceFactory(actor=accountant, client=customer, exclude_invoiced=False)
    second = InvoiceFactory(actor=accountant, client=customer, exclude_invoiced=False, confirm_rebill=True)

    void(accountant, first)

    assert second.lines.get().links.get().is_rebill
    assert AuditEvent.objects.filter(summary__startswith="Billed 1 entry again").exists()
    assert Entry.objects.get().invoiced
    assert preview(accountant, customer).seconds == 0


def test_an_invoiced_entry_cannot_be_edited_or_deleted(accountant, staff, customer, entry):
    InvoiceFactory(actor=accountant, client=customer)

    with pytest.raises(Refusal, match="on an invoice"):
        edit_entry(actor=staff, entry_id=entry.pk, seconds=60)
    with pytest.raises(Refusal, match="on an invoice"):
        delete_entry(actor=staff, entry_id=entry.pk)


@pytest.mark.parametrize(("unlock", "rate"), [(False, 100), (True, 130)])
def test_releasing_keeps_locks_unless_asked(accountant, customer, entry, unlock, rate):
    invoice = InvoiceFactory(actor=accountant, client=customer)
    Rate.objects.update(bill_rate=130)

    drafts.delete_draft(actor=accountant, invoice_id=invoice.pk, unlock=unlock)

    assert shown(entry) == (rate, "project-rate")
    assert bool(preview(accountant, customer).outdated_locks) is not unlock


def test_deleting_a_line_releases_only_its_entries(firm, accountant, customer, entry):
    other = EntryFactory(member=accountant, project=ProjectFactory(firm=firm, name="Zoning", client=customer))
    invoice = InvoiceFactory(actor=accountant, client=customer)

    drafts.delete_line(actor=accountant, invoice_id=invoice.pk, line_id=invoice.lines.get(name="Audit").pk)

    assert list(Entry.objects.filter(invoiced=True)) == [other]
    assert Invoice.objects.get().total == 0


def test_no_rate_is_held_at_zero_only_while_the_invoice_stands(firm, accountant, customer, project):
    entry = EntryFactory(member=accountant, project=project)
    invoice = InvoiceFactory(actor=accountant, client=customer, issued=True)
    RateFactory(firm=firm, bill_rate=90)
    assert shown(entry) == (0, "no-rate")

    void(accountant, invoice)

    assert shown(entry) == (90, "firm-rate")


def test_a_failure_leaves_no_invoice_link_or_lock(accountant, customer, entry):
    def fail_at_the_last_write(execute, sql, params, many, context):
        if 'INSERT INTO "invup_auditevent"' in sql:
            sql, params = "SELECT 1 / 0", None
        return execute(sql, params, many, context)

    with connection.execute_wrapper(fail_at_the_last_write), pytest.raises(DatabaseError):
        InvoiceFactory(actor=accountant, client=customer)

    entry.refresh_from_db()
    assert (Invoice.objects.count(), Link.objects.count(), entry.invoiced, entry.is_locked) == (
        0,
        0,
        False,
        False,
    )


def test_mixed_currencies_are_billed_one_at_a_time(firm, accountant, customer, entry):
    euros = ProjectFactory(firm=firm, name="Berlin", client=customer, currency="EUR")
    RateFactory(firm=firm, bill_rate=200, project=euros, currency="EUR")
    EntryFactory(member=accountant, project=euros)

    with pytest.raises(Refusal, match="EUR and USD"):
        InvoiceFactory(actor=accountant, client=customer)
    invoices = [
        InvoiceFactory(actor=accountant, client=customer, currency="EUR"),
        InvoiceFactory(actor=accountant, client=customer),
    ]

    assert [(invoice.total, invoice.currency) for invoice in invoices] == [(200, "EUR"), (600, "USD")]


def test_a_changed_preview_creates_nothing(accountant, customer, entry):
    seen = preview(accountant, customer).fingerprint
    Rate.objects.update(bill_rate=101)

    with pytest.raises(Refusal, match="have changed"):
        create_invoice(actor=accountant, selection=Selection(customer), fingerprint=seen)


def test_submitting_twice_creates_one_invoice(accountant, customer, entry):
    request = {"actor": accountant, "selection": Selection(customer), "request_key": uuid4()}

    assert create_invoice(**request) == create_invoice(**request) == Invoice.objects.get()


def test_numbers_survive_voids_and_discarded_drafts(accountant, customer, project):
    def next_draft():
        EntryFactory(member=accountant, project=project)
        return InvoiceFactory(actor=accountant, client=customer)

    invoices = [issue(accountant, next_draft()) for _ in range(3)]
    void(accountant, invoices[1])
    for _ in range(2):
        drafts.delete_draft(actor=accountant, invoice_id=next_draft().pk)

    assert [invoice.number for invoice in invoices] == ["0001", "0002", "0003"]
    assert issue(accountant, next_draft()).number == "0004"
