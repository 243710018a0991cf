from datetime import date

import pytest

from invoicing.payments.ageing import ageing_on
from invoicing.payments.statements import statements_for
from invup.audit.queries import history_of
from tests.api.calling import Api
from tests.factories import CreditNoteFactory, EntryFactory, InvoiceFactory, RateFactory
from tests.invoicing.actions import preview


@pytest.fixture
def entries(firm, staff, project):
    RateFactory(firm=firm, bill_rate=100)
    return [EntryFactory(member=staff, project=project, minutes=hours * 60) for hours in (1, 2, 7)]


@pytest.fixture
def invoice(accountant, customer, entries):
    """For 1,000.00, issued on 1 April 2026."""
    return InvoiceFactory(actor=accountant, client=customer, issued=True)


@pytest.fixture
def credit(accountant, invoice):
    return lambda **options: CreditNoteFactory(actor=accountant, invoice=invoice, **options)


def test_credited_time_is_released_later_on_the_page(
    as_, firm, accountant, customer, entries, invoice, credit
):
    browser, url = as_(accountant), firm.url("credits:release", invoice.pk)
    credit(entry_ids=[entries[0].pk])
    assert url in browser.get(firm.url("invoices:show", invoice.pk)).text
    assert "1 entry, 1.00 h" in browser.get(url).text

    credit(entry_ids=[entries[1].pk])
    stale = browser.post(url, {"expected_entries": 1})
    assert (stale.status_code, "2 entries, 3.00 h" in stale.text) == (422, True)
    assert browser.post(url, {"expected_entries": 2}).status_code == 302

    assert preview(accountant, customer).subtotal == 300
    assert history_of(accountant, invoice)[0].summary == "Released 2 entries from Invoice 0001"
    assert url not in browser.get(firm.url("invoices:show", invoice.pk)).text


def test_the_api_releases_credited_time_and_no_other(accountant, customer, entries, invoice, credit):
    api, path = Api(accountant), f"invoices/{invoice.pk}/release-time"
    api.post(path, 409)
    first, _ = (credit(entry_ids=[entry.pk]) for entry in entries[:2])
    api.post(path, 409, entry_ids=[entries[1].pk, entries[2].pk])
    api.post(path, 422, entry_ids=[])
    assert preview(accountant, customer).subtotal == 0

    api.post(f"invoices/{first.pk}/release-time", 200)
    assert preview(accountant, customer).subtotal == 100
    api.post(path, 200, entry_ids=[entries[1].pk])
    assert preview(accountant, customer).subtotal == 300


def test_amounts_free_the_time_once_they_cancel_the_invoice(firm, accountant, customer, invoice, credit):
    api, path = Api(accountant), f"invoices/{invoice.pk}/release-time"
    credit(amount="999")
    api.post(path, 409)
    last = credit(amount="1")
    api.post(path, 200)
    assert preview(accountant, customer).subtotal == 1000
    assert set(invoice.lines.values_list("links__credited_by", "links__released")) == {(last.pk, True)}


def test_a_credit_note_is_not_dated_after_today(as_, firm, accountant, invoice, time_machine):
    time_machine.move_to("2026-04-10 12:00Z")
    api, path = Api(accountant), f"invoices/{invoice.pk}/credit-notes"
    api.post(path, 422, amount="1", issued_on="2026-04-11")
    api.post(f"invoices/{invoice.pk}/payments", 422, amount="1", paid_on="2026-04-11")
    data = {"what": "rest", "issued_on": "2026-04-11", "request_key": "0" * 32}
    for pressed in ({}, {"expected_total": "1000"}):
        page = as_(accountant).post(firm.url("credits:create", invoice.pk), data | pressed)
        assert "Enter today or an earlier day." in page.text
    assert not invoice.credit_notes.exists()
    api.post(path, 201, amount="1", issued_on="2026-04-10")


def test_a_stored_note_with_a_later_date_counts_from_when_it_was_made(
    accountant, customer, invoice, credit, time_machine
):
    time_machine.move_to("2026-04-10 12:00Z")
    credit(amount="300", issued_on=date(2026, 6, 1))
    invoice.refresh_from_db()
    assert invoice.balance == 700
    for day, owed in [(date(2026, 4, 9), 1000), (date(2026, 4, 10), 700), (date(2026, 6, 1), 700)]:
        (ageing,), (statement,) = ageing_on(accountant, day), statements_for(accountant, customer, day, day)
        assert (ageing.totals.total.amount, statement.closing.amount) == (owed, owed)
    (statement,) = statements_for(accountant, customer, date(2026, 4, 2), date(2026, 4, 30))
    assert [movement[:2] for movement in statement.movements] == [
        (date(2026, 4, 10), "Credit note CN-0001 of Jun 1, 2026, for invoice 0001")
    ]


def test_an_invoice_that_is_dated_ahead_is_credited_on_its_own_day(accountant, invoice, time_machine):
    time_machine.move_to("2026-03-20 12:00Z")
    api, path = Api(accountant), f"invoices/{invoice.pk}/credit-notes"
    for day, status in [("2026-03-20", 422), ("2026-04-02", 422), ("2026-04-01", 201)]:
        api.post(path, status, amount="1", issued_on=day)
    assert ageing_on(accountant, date(2026, 3, 31)) == []
    assert ageing_on(accountant, date(2026, 4, 1))[0].totals.total.amount == 999
