from decimal import Decimal

import pytest

from invoicing.invoices.models import Invoice
from tests.clients import HTMX
from tests.factories import EntryFactory, InvoiceFactory, RateFactory
from tests.invoicing.actions import issue
from tests.queries import count_queries


@pytest.fixture
def entry(firm, staff, project):
    RateFactory(firm=firm, bill_rate=100)
    return EntryFactory(member=staff, project=project, minutes=90, description="Counted boxes")


@pytest.fixture
def invoice(accountant, customer, entry):
    return InvoiceFactory(actor=accountant, client=customer)


def edit_in_place(browser, invoice, **values):
    line = invoice.lines.get()
    return browser.post(
        invoice.firm.url("invoices:edit_line", invoice.pk, line.pk),
        {"name": "Audit", "quantity": "1.5", "unit_price": "100", **values},
        headers={**HTMX, "HX-Trigger": f"line-{line.pk}"},
    )


def test_the_time_behind_an_unedited_invoice_is_worth_its_subtotal(as_, firm, accountant, customer, project):
    RateFactory(firm=firm, bill_rate=100)
    for _ in range(3):
        EntryFactory(member=accountant, project=project, minutes=20)
    invoice = InvoiceFactory(actor=accountant, client=customer, grouping="entry")

    time = as_(accountant).get(firm.url("invoices:show", invoice.pk)).context["time"]

    assert time.value == invoice.subtotal == Decimal("99.99")


def test_editing_a_line_changes_the_total_but_not_its_links(as_, accountant, invoice):
    response = edit_in_place(as_(accountant), invoice, quantity="2", unit_price="1,080.255")

    assert "2,160.51 USD" in response.text
    assert Invoice.objects.get().total == Decimal("2160.51")
    assert invoice.lines.get().links.values_list("seconds", "rate").get() == (5400, 100)


@pytest.mark.parametrize(
    "values",
    [
        {"quantity": "lots"},
        {"name": ""},
        {"name": "a\0"},
        {"quantity": "999999999", "unit_price": "99999999"},
    ],
)
def test_a_bad_line_says_so_and_changes_nothing(as_, accountant, invoice, values):
    response = edit_in_place(as_(accountant), invoice, **values)

    assert response.status_code == 422
    assert "not saved" in response.text.lower()
    assert (Invoice.objects.get().total, invoice.lines.get().name) == (150, "Audit")


def test_an_issued_invoice_refuses_edits(as_, accountant, invoice):
    issue(accountant, invoice)

    assert "no longer a draft" in edit_in_place(as_(accountant), invoice, quantity="2").text


def test_issuing_refuses_a_total_that_changed_meanwhile(as_, firm, accountant, invoice):
    url, browser = firm.url("invoices:issue", invoice.pk), as_(accountant)
    edit_in_place(browser, invoice, quantity="2")

    refused = browser.post(url, {"issued_on": "2026-04-01", "expected_total": "150"})

    assert "now 200.00 USD" in refused.text
    assert browser.post(url, {"issued_on": "2026-04-01", "expected_total": "200"}).status_code == 302
    assert Invoice.objects.get().number == "0001"


def test_an_issued_invoice_keeps_the_parties_as_they_were(as_, firm, accountant, customer, invoice):
    customer.address_line1 = "1 Old Road"
    customer.save()
    issue(accountant, invoice)
    customer.address_line1 = "2 New Street"
    customer.save()

    text = as_(accountant).get(firm.url("invoices:show", invoice.pk)).text

    assert "1 Old Road" in text
    assert "2 New Street" not in text


def test_a_confirmation_counts_only_what_it_frees(as_, firm, accountant, customer, project, invoice):
    EntryFactory(member=accountant, project=project, minutes=30)
    second = InvoiceFactory(actor=accountant, client=customer, exclude_invoiced=False, confirm_rebill=True)

    assert "1 entry, 0.50 h" in as_(accountant).get(firm.url("invoices:delete", second.pk)).text


def test_links_can_be_followed_both_ways(as_, firm, accountant, entry, invoice):
    browser, invoice_url = as_(accountant), firm.url("invoices:show", invoice.pk)

    entries = browser.get(firm.url("invoices:line_entries", invoice.pk, invoice.lines.get().pk))

    assert firm.url("time:entry", entry.pk) in entries.text
    assert invoice_url in browser.get(firm.url("invoices:of_entry", entry.pk)).text
    assert invoice_url in browser.get(firm.url("invoices:marks", entry=entry.pk)).text


def test_a_line_of_another_invoice_is_not_found(as_, firm, accountant, customer, project, invoice):
    EntryFactory(member=accountant, project=project)
    url = firm.url(
        "invoices:delete_line", InvoiceFactory(actor=accountant, client=customer).pk, invoice.lines.get().pk
    )

    assert as_(accountant).post(url).status_code == 404


def test_queries_do_not_grow_with_rows(as_, firm, accountant, customer, project, invoice):
    def counts(shown):
        urls = [firm.url("invoices:list"), firm.url("invoices:show", shown.pk)]
        return [count_queries(as_(accountant), url) for url in urls]

    before = counts(invoice)
    for _ in range(4):
        EntryFactory(member=accountant, project=project)

    assert counts(InvoiceFactory(actor=accountant, client=customer, grouping="entry")) == before
