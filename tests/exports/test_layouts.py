import random
from datetime import date
from decimal import Decimal

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from invoicing.exports.items import in_files
from invoicing.invoices import drafts
from invoicing.invoices.models import Invoice, Line
from invoicing.setup.taxes import update_tax
from invup.audit.models import AuditEvent
from invup.money import multiply
from tests.account.books import Books
from tests.exports.importers import APRIL, download, quickbooks_totals, xero_totals
from tests.factories import ClientFactory, CreditNoteFactory, ManualInvoiceFactory, PaymentFactory, TaxFactory
from tests.invoicing.actions import issue, void
from tests.rows import configure


@pytest.fixture
def export(as_, firm, accountant):
    browser = as_(accountant)
    return lambda layout, **answers: download(browser, firm, layout, **answers)


def issue_lines(actor, client, lines, **details):
    """Each line is a quantity, a price and any taxes. None if the total is negative."""
    invoice = drafts.create_empty_draft(actor=actor, client_id=client.pk)
    Line.objects.bulk_create(
        Line(
            firm=actor.firm,
            invoice=invoice,
            position=position,
            name=f"Work {position}",
            unit="hour",
            quantity=Decimal(quantity),
            unit_price=Decimal(price),
            amount=multiply(Decimal(quantity), Decimal(price), invoice.currency),
            **dict(zip(("tax1", "tax2"), taxes, strict=False)),
        )
        for position, (quantity, price, *taxes) in enumerate(lines, start=1)
    )
    invoice = drafts.edit_draft(actor=actor, invoice_id=invoice.pk, **details)
    return issue(actor, invoice) if invoice.total >= 0 else None


def table(files, *columns):
    return [tuple(row[column] for column in columns) for rows in files.values() for row in rows]


def test_figures_stay_unless_the_importer_would_round_them(export, accountant, customer):
    vat = TaxFactory(actor=accountant, percent=10)
    lines = [("2.5", "100.02", vat), ("0.33333", "150.15", vat)]
    CreditNoteFactory(
        actor=accountant,
        invoice=issue_lines(accountant, customer, lines, reference="PO 7"),
        amount="11",
        issued_on=date(2026, 4, 2),
    )

    xero = export("xero", date_order="dmy", sales="4000")
    # Invup's tax is 10% of 300.10, and Xero's is 25.01 + 5.01.
    assert table(xero, "*Description", "*Quantity", "*UnitAmount", "*TaxType", "TaxAmount", "Total") == [
        ("Work 1", "2.5", "100.02", "VAT 10%", "25.01", "330.11"),
        ("Work 2 (0.33333 h x 150.15)", "1", "50.05", "VAT 10%", "5.01", "330.11"),
        ("Tax rounding", "1", "-0.01", "Tax Exempt", "0.00", "330.11"),
        ("Credit on Invoice 0001", "1", "-10.00", "VAT 10%", "-1.00", "-11.00"),
    ]
    assert table(xero, "*InvoiceNumber", "Reference", "*InvoiceDate", "*DueDate", "*AccountCode")[2:] == [
        ("0001", "PO 7", "01/04/2026", "01/05/2026", "4000"),
        ("CN-0001", "0001", "02/04/2026", "02/04/2026", "4000"),
    ]
    quickbooks = export("quickbooks")
    assert list(quickbooks) == [
        f"sample-quickbooks-2026-04-01-to-2026-04-30-{kind}-USD.csv" for kind in ("invoices", "credit-notes")
    ]
    assert table(quickbooks, "*InvoiceDate", "Item(Product/Service)", "ItemQuantity", "*ItemAmount") == [
        ("04/01/2026", "Services", "2.5", "250.05"),
        ("04/01/2026", "Services", "1", "50.05"),
        ("04/01/2026", "VAT 10%", "1", "30.01"),
        ("04/02/2026", "Services", "1", "10.00"),
        ("04/02/2026", "VAT 10%", "1", "1.00"),
    ]


def test_their_arithmetic_arrives_at_our_totals_for_random_invoices(export, firm, accountant, customer):
    dice = random.Random(7)
    gst, qst, vat, zero = (
        TaxFactory(actor=accountant, percent=percent, name=name)
        for percent, name in [(5, "GST"), ("9.975", "QST"), (19, "VAT"), (0, "Zero")]
    )
    clients = [customer, ClientFactory(firm=firm, name="Yen Example", currency="JPY")]

    def figure(low, high, places):
        places = dice.choice(places)
        return Decimal(dice.randint(low * 10**places, high * 10**places)).scaleb(-places)

    for number in range(30):
        if number == 15:
            update_tax(actor=accountant, tax_id=vat.pk, percent=Decimal(16))
        taxes = [[], [vat], [vat], [gst], [gst, qst], [qst, gst], [zero]]
        lines = [
            (figure(0, 40, [0, 1, 2, 8]), figure(-40, 300, [0, 2, 4]), *dice.choice(taxes))
            for _ in range(dice.randint(1, 8))
        ]
        discount = dice.choice([{}, {"discount_percent": figure(1, 100, [0, 4])}])
        invoice = issue_lines(accountant, dice.choice(clients), lines, **discount)
        if invoice and invoice.total > 10 and number % 2:
            CreditNoteFactory(
                actor=accountant, invoice=invoice, amount=dice.choice([None, str(int(invoice.total) // 3)])
            )
    # A deduction that leaves a negative net, and one that leaves a negative tax.
    issue_lines(accountant, customer, [(1, 100, vat), (1, -110)])
    issue_lines(accountant, customer, [(1, -10, vat), (1, 110)])

    ours = {each.number: each.signed_total for each in Invoice.objects.filter(status="issued")}
    assert len(ours) > 40
    assert xero_totals(export("xero")) == ours
    assert quickbooks_totals(export("quickbooks")) == ours


def test_long_invoices_fit_the_importers_files(export, accountant, customer):
    vat = TaxFactory(actor=accountant, percent=10)
    for count in (498, 499, 999):
        issue_lines(accountant, customer, [(1, "0.05", vat)] * count)
    ours = {"0001": Decimal("27.39"), "0002": Decimal("27.45"), "0003": Decimal("54.95")}

    xero, quickbooks = export("xero"), export("quickbooks")

    assert xero_totals(xero) == quickbooks_totals(quickbooks) == ours
    assert [len(rows) for rows in xero.values()] == [499, 2]
    assert [len(rows) for rows in quickbooks.values()] == [999, 2]


def test_a_file_holds_only_so_many_documents():
    files = in_files(
        "out", ["heading"], [[[number]] for number in range(201)], most_rows=1000, most_documents=100
    )

    assert {name: len(rows) for name, rows in files.items()} == {
        "out-part-1": 101,
        "out-part-2": 101,
        "out-part-3": 2,
    }


def test_plain_columns_add_up_and_void_invoices_are_marked(export, firm, accountant, customer):
    vat = TaxFactory(actor=accountant, percent=20)
    invoice = ManualInvoiceFactory(
        actor=accountant, client=customer, lines=[["100", vat], ["50"]], discount_percent=10, issued=True
    )
    PaymentFactory(actor=accountant, invoice=invoice, amount="53")
    CreditNoteFactory(actor=accountant, invoice=invoice)
    void(accountant, ManualInvoiceFactory(actor=accountant, client=customer, lines=[["7", vat]], issued=True))
    ManualInvoiceFactory(actor=accountant, client=customer, lines=[["8"]])
    for day in (date(2026, 3, 31), date(2026, 5, 1)):
        ManualInvoiceFactory(actor=accountant, client=customer, lines=[["9"]], issued_on=day)

    columns = [
        "Number",
        "Status",
        "Net",
        "Total",
        "Balance",
        "Voided total",
        "Net under VAT 20%",
        "Tax: VAT 20%",
    ]
    assert table(export("invoices"), *columns) == [
        ("0001", "Refund due", "135.00", "153.00", "-53.00", "", "90.00", "18.00"),
        ("0002", "Void", "0.00", "0.00", "0.00", "8.40", "0.00", "0.00"),
        ("CN-0001", "Issued", "-135.00", "-153.00", "0.00", "", "-90.00", "-18.00"),
    ]
    assert table(
        export("lines"), "Corrects", "Issued", "Quantity", "Unit price", "Discount", "Net", "Taxes"
    ) == [
        ("", "2026-04-01", "1", "100.00", "10.00", "90.00", "VAT 20%"),
        ("", "2026-04-01", "1", "50.00", "5.00", "45.00", ""),
        ("0001", "2026-04-01", "-1", "100.00", "-10.00", "-90.00", "VAT 20%"),
        ("0001", "2026-04-01", "-1", "50.00", "-5.00", "-45.00", ""),
    ]
    assert (
        xero_totals(export("xero"))
        == quickbooks_totals(export("quickbooks"))
        == {"0001": 153, "CN-0001": -153}
    )


def test_every_layout_keeps_text_as_issued_and_costs_no_query_per_row(export, firm, accountant):
    client = ClientFactory(firm=firm, name='=SUM(1,"Ω")')
    names = {"invoices": "Client", "lines": "Client", "xero": "*ContactName", "quickbooks": "*Customer"}
    vat, counts = TaxFactory(actor=accountant, percent=20), []
    for layout in names:
        invoice = ManualInvoiceFactory(
            actor=accountant, client=client, lines=[["10", vat], ["5"]], issued=True
        )
        CreditNoteFactory(actor=accountant, invoice=invoice, amount="3")
        export(layout)
    for _ in range(2):
        CreditNoteFactory(
            actor=accountant,
            invoice=ManualInvoiceFactory(actor=accountant, client=client, lines=[["10", vat]], issued=True),
            amount="3",
        )
        configure(client, name="Renamed")
        with CaptureQueriesContext(connection) as queries:
            for layout, column in names.items():
                assert table(export(layout), column)[0] == ("""'=SUM(1,"Ω")""",)
        counts.append(len(queries))

    assert counts[0] == counts[1]


def test_the_dialog_checks_and_remembers_answers_and_says_what_is_left_out(
    export, as_, firm, accountant, customer
):
    browser, url = as_(accountant), firm.url("exports:download", layout="xero", **APRIL)
    ManualInvoiceFactory(
        actor=accountant, client=ClientFactory(firm=firm, currency="KWD"), lines=[["1.234"]], issued=True
    )
    empty = browser.post(url, {"date_order": "dmy", "sales": "200", "tax": "None"})
    assert empty.status_code == 422
    assert "nothing to export" in empty.text
    assert "Documents in KWD are left out" in empty.text
    assert table(export("invoices"), "Total") == [("1.234",)]

    ManualInvoiceFactory(
        actor=accountant,
        client=customer,
        lines=[["10", vat := TaxFactory(actor=accountant, percent=20)]],
        issued=True,
    )
    bad = browser.post(url, {"date_order": "ymd", "sales": "4" * 11, "tax": "\0"})
    assert set(bad.context["form"].errors) == {"date_order", "sales", "tax", f"tax_{vat.pk}-20"}
    assert browser.get(firm.url("exports:download", layout="xero", date_from="9999-01-01")).status_code == 422
    export("xero", sales="4000", **{f"tax_{vat.pk}-20": "Output"})

    assert table(export("xero"), "*InvoiceNumber", "*AccountCode", "*TaxType") == [("0002", "4000", "Output")]
    assert (
        AuditEvent.objects.latest("id").summary == "Exported 1 document of Apr 1, 2026 to Apr 30, 2026 (Xero)"
    )


def test_a_write_off_explains_the_balance(export, accountant, customer):
    books = Books(accountant, customer)
    books.write_off(books.invoice(100, "04-01"), "04-02", amount=Decimal(15))
    assert table(export("invoices"), "Total", "Written off", "Balance") == [("100.00", "15.00", "85.00")]
