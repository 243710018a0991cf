from datetime import date
from decimal import Decimal
from io import BytesIO

import pytest
from lxml import html
from openpyxl import load_workbook

from invoicing.issuing.services import void_invoice
from invoicing.payments.services import reverse_payment
from invoicing.setup.taxes import update_tax
from reports.tax.queries import tax_summary
from tests.api.calling import Api
from tests.exports.importers import APRIL, read
from tests.factories import ClientFactory, CreditNoteFactory, ManualInvoiceFactory, PaymentFactory, TaxFactory


def on(month):
    return date(2026, month, 1)


@pytest.fixture
def vat(accountant):
    return TaxFactory(actor=accountant, percent=20)


@pytest.fixture
def bill(accountant, customer):
    return lambda *lines, client=customer: ManualInvoiceFactory(
        actor=accountant, client=client, lines=lines, issued_on=on(4)
    )


@pytest.fixture
def pay(accountant):
    return lambda invoice, amount, month, **more: PaymentFactory(
        actor=accountant, invoice=invoice, amount=amount, paid_on=on(month), **more
    )


@pytest.fixture
def months(accountant):
    def figures(basis, month):
        rows = tax_summary(accountant, on(month), on(month).replace(day=28), basis)
        return {row.label: f"{row.net.amount:.2f} {row.tax.amount:.2f}" for row in rows}

    return lambda basis, *months: [figures(basis, month) for month in months]


def test_each_basis_counts_an_event_on_its_own_date(accountant, vat, bill, pay, months):
    invoice, mistake = bill(["1000", vat]), bill(["50", vat])
    payment = pay(invoice, 300, 5)
    void_invoice(actor=accountant, invoice_id=mistake.pk, voided_on=on(5))
    reverse_payment(actor=accountant, invoice_id=invoice.pk, payment_id=payment.pk, reversed_on=on(6))
    pay(invoice, 1200, 7)
    CreditNoteFactory(actor=accountant, invoice=invoice, amount=120, issued_on=on(8))
    pay(invoice, 120, 9, refund=True)

    assert [each.get("VAT 20%") for each in months("invoice", 4, 5, 6, 7, 8, 9)] == [
        *("1050.00 210.00", "-50.00 -10.00", None, None, "-100.00 -20.00", None)
    ]
    assert [each.get("VAT 20%") for each in months("cash", 4, 5, 6, 7, 8, 9)] == [
        *(None, "250.00 50.00", "-250.00 -50.00", "1000.00 200.00", None, "-100.00 -20.00")
    ]


def test_three_equal_payments_come_to_the_invoices_own_tax(vat, bill, pay, months):
    invoice = bill(["100", vat])
    for month in (4, 5, 6):
        pay(invoice, 40, month)
    assert [each["VAT 20%"] for each in months("cash", 4, 5, 6)] == ["33.33 6.67", "33.34 6.66", "33.33 6.67"]


def test_money_pays_only_the_lines_that_are_not_credited(accountant, vat, bill, pay, months):
    invoice = bill(["100", vat], ["80"])
    pay(invoice, 50, 4)
    taxed = invoice.lines.get(position=1)
    CreditNoteFactory(actor=accountant, invoice=invoice, line_ids=[taxed.pk], issued_on=on(5))
    pay(invoice, 30, 6)
    assert months("cash", 4, 5, 6) == [
        {"VAT 20%": "25.00 5.00", "No tax": "20.00 0.00"},
        {"VAT 20%": "-25.00 -5.00", "No tax": "30.00 0.00"},
        {"No tax": "30.00 0.00"},
    ]


def test_the_page_its_files_its_details_and_the_api_agree(as_, firm, accountant, vat, bill):
    bill(["100", vat], ["7"])
    update_tax(actor=accountant, tax_id=vat.pk, percent=Decimal("7.5"))
    bill(["200", vat])
    bill(["1000", vat], client=ClientFactory(firm=firm, currency="JPY"))
    browser = as_(accountant)
    expected = [
        ("VAT 20%", "USD", "100.00", "20.00"),
        ("VAT 7.5%", "USD", "200.00", "15.00"),
        ("No tax", "USD", "7.00", "0.00"),
        ("VAT 7.5%", "JPY", "1000", "75"),
    ]

    def in_file(url):
        rows = read(browser.get(url).getvalue())
        return [(row["Tax name"], row["Currency"], row["Net"], row["Tax"]) for row in rows]

    assert in_file(firm.url("tax:summary_file", "csv", **APRIL)) == expected
    sheet = load_workbook(
        BytesIO(browser.get(firm.url("tax:summary_file", "xlsx", **APRIL)).getvalue())
    ).active
    assert [row[4] for row in sheet.values] == ["Tax", 20, 15, 0, 75]
    links = html.fromstring(browser.get(firm.url("tax:summary", **APRIL)).text).xpath(
        "//tbody//td[1]/a/@href"
    )
    assert [in_file(link.replace("detail/", "detail.csv")) for link in links] == [[row] for row in expected]
    assert "15.00 USD" in browser.get(links[1]).text
    items = Api(accountant).get("reports/tax?date_from=2026-04-01&date_to=2026-04-30")["items"]
    assert [(each["name"], each["currency"], each["net"], each["tax"]) for each in items] == [
        row for row in expected if row[0] != "No tax"
    ]
    assert browser.get(firm.url("tax:summary", basis="barter")).status_code == 422
    assert "No tax in this period" in browser.get(firm.url("tax:summary", basis="cash", **APRIL)).text


def test_more_invoices_take_no_more_queries(vat, bill, pay, months, django_assert_num_queries):
    for _ in range(3):
        pay(bill(["100", vat]), 40, 4)
    with django_assert_num_queries(7):
        months("cash", 4)
