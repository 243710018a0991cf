from decimal import Decimal
from hashlib import sha256
from io import BytesIO
from unittest.mock import Mock

import pytest
from django.db import DatabaseError, connection, transaction
from PIL import Image
from pypdf import PdfReader
from segno import make

from invoicing.documents import appendix, fonts, pdf, services
from invoicing.documents.queries import file_name_of, pdf_of, xml_of
from invoicing.documents.sepa import transfer_code
from invoicing.invoices.drafts import edit_draft
from invoicing.invoices.letterhead import letterhead_of
from invoicing.invoices.models import Invoice, Line
from tests.documents.reading import pages_of, text_of
from tests.factories import (
    ClientTermsFactory,
    CreditNoteFactory,
    EntryFactory,
    InvoiceFactory,
    InvoiceSettingsFactory,
    LogoFactory,
    ManualInvoiceFactory,
    ProjectFactory,
    RateFactory,
    TaxFactory,
)
from tests.invoicing.actions import issue, void
from tests.queries import count_queries
from tests.rows import configure


def named(actor, client, name):
    invoice = ManualInvoiceFactory(actor=actor, client=client, lines=[["1234.56"]])
    invoice.lines.update(name=name)
    return pdf_of(issue(actor, invoice))


def test_two_taxes_are_each_rounded_once(owner, customer):
    invoice = ManualInvoiceFactory(
        actor=owner,
        client=customer,
        lines=[
            [
                "100",
                TaxFactory(actor=owner, percent=5, name="GST"),
                TaxFactory(actor=owner, percent="9.975", name="QST"),
            ]
        ],
    )

    text = text_of(pdf_of(issue(owner, invoice)))

    assert "Subtotal 100.00 GST 5% on 100.00 5.00 QST 9.975% on 100.00 9.98 Total 114.98 USD" in text
    assert "DRAFT" not in text


def test_a_draft_is_marked_and_follows_its_changes(owner, customer):
    invoice = ManualInvoiceFactory(actor=owner, client=customer, lines=[["100"]])
    assert "Draft, not to be paid" in text_of(pdf_of(invoice))

    invoice = edit_draft(actor=owner, invoice_id=invoice.pk, discount_percent=Decimal(10))

    assert "Discount 10% -10.00 Total 90.00 USD" in text_of(pdf_of(invoice))
    assert not invoice.documents.exists()


@pytest.mark.parametrize(("paper", "size"), [("a4", (595, 842)), ("letter", (612, 792))])
def test_paper_logo_and_the_clients_formats(firm, owner, customer, paper, size):
    Image.new("RGB", (40, 20), "navy").save(png := BytesIO(), "PNG")
    logo = LogoFactory(firm=firm, png=png.getvalue())
    InvoiceSettingsFactory(firm=firm, paper=paper, logo=logo)
    ClientTermsFactory(firm=firm, client=customer, locale="de_DE")

    document = named(owner, customer, "Advice")

    [page] = pages_of(document)
    assert (round(page.mediabox.width), round(page.mediabox.height)) == size
    assert [picture.image.size for picture in page.images] == [(40, 20)]
    assert "Issued 01.04.2026" in text_of(document)
    assert "Total 1.234,56 USD" in text_of(document)


def test_a_credit_note_names_its_invoice_and_asks_for_nothing(owner, european):
    invoice = ManualInvoiceFactory(actor=owner, client=european, lines=[["100"]], issued=True)

    text = text_of(pdf_of(CreditNoteFactory(actor=owner, invoice=invoice, amount="40")))

    assert "Corrects Invoice 0001 of Apr 1, 2026" in text
    assert "Total credited 40.00 EUR" in text
    assert "IBAN" not in text
    assert "IBAN DE89 3704 0044 0532 0130 00" in text_of(pdf_of(invoice))


def test_the_transfer_code_is_on_issued_euro_invoices_only(owner, european, customer):
    unissued = ManualInvoiceFactory(actor=owner, client=european, lines=[["1234.56"]])
    invoice = ManualInvoiceFactory(actor=owner, client=european, lines=[["1234.56"]], issued=True)
    transfer = (
        "BCD\n002\n1\nSCT\nCOBADEFFXXX\nSample & Partners\nDE89370400440532013000\nEUR1234.56\n\n\n0001"
    )
    make(transfer.encode(), error="m", boost_error=False).save(expected := BytesIO(), kind="svg", border=0)

    assert transfer_code(invoice, letterhead_of(invoice)) == expected.getvalue()
    assert "Scan to pay" in text_of(pdf_of(invoice))
    others = [(customer, "5"), (european, "0"), (european, "1000000000")]
    for other in (
        unissued,
        *(ManualInvoiceFactory(actor=owner, client=to, lines=[[price]], issued=True) for to, price in others),
    ):
        assert "Scan to pay" not in text_of(pdf_of(other))


@pytest.mark.parametrize(
    ("name", "printed"),
    [
        ('#panic("x") *a* $b$ <c> @d \\ // e', '#panic("x") *a* $b$ <c> @d \\ // e'),
        ("Žluťoučký Łódź Việt Ελλάδα Україна", "Žluťoučký Łódź Việt Ελλάδα Україна"),
        ("a\x01b\x7f\u202ec\td\ufffe", "abc d"),
        ("a\U000f1234b\U000e0fff\u0378c", "a\ufffdb"),
    ],
)
def test_text_is_printed_as_typed(owner, customer, name, printed):
    document = named(owner, customer, name)

    assert printed in text_of(document)
    assert PdfReader(BytesIO(document)).xmp_metadata.pdfaid_part == "3"


def test_text_that_pdf_a_refuses_still_gets_a_pdf(owner, european, monkeypatch):
    monkeypatch.setattr(fonts, "missing_letters", lambda texts: set())

    document = named(owner, european, "a\U000f1234")

    assert "Total 1,234.56 EUR" in text_of(document)
    assert PdfReader(BytesIO(document)).xmp_metadata.pdfaid_part is None


@pytest.mark.parametrize("name", ["W" * 300, "W\xa0" * 150, "W\n" * 250])
def test_long_text_stays_whole_and_clear_of_the_figures(owner, customer, name):
    runs = []

    def note(text, matrix, text_matrix, *_):
        runs.append((text, matrix[4] + text_matrix[4]))

    for page in pages_of(named(owner, customer, name)):
        page.extract_text(visitor_text=note)

    figures_start = min(left for text, left in runs if "QUANTITY" in text)
    rows = [row.count("W") for text, _ in runs for row in text.splitlines()]
    margin, width_of_a_w = 56.7, 7.86
    assert sum(rows) == name.count("W")
    assert margin + max(rows) * width_of_a_w < figures_start


def test_every_page_of_a_long_invoice_has_headings_and_a_number(firm, owner, customer):
    invoice = ManualInvoiceFactory(actor=owner, client=customer, lines=[])
    figures = {"quantity": 1, "unit": "piece", "unit_price": 2, "amount": 2}
    Line.objects.bulk_create(
        Line(firm=firm, invoice=invoice, position=number, name=f"Item {number}", **figures)
        for number in range(1, 201)
    )

    document = pdf_of(issue(owner, invoice))

    text, count = text_of(document), len(pages_of(document))
    assert all(f"Item {number} 1 2.00 2.00" in text for number in range(1, 201))
    assert text.count("AMOUNT (USD)") == count > 1
    assert f"Total 400.00 USD Sample & Partners Invoice 0001 · Page {count} of {count}" in text


def test_lines_beyond_the_limit_are_summed_by_tax(owner, customer, monkeypatch):
    monkeypatch.setattr(pdf, "MAX_LINES", 1)
    vat = TaxFactory(actor=owner, percent=10)

    text = text_of(
        pdf_of(
            ManualInvoiceFactory(
                actor=owner, client=customer, lines=[["1"], ["20", vat], ["300", vat], ["4000"]]
            )
        )
    )

    assert "2 further lines, summed VAT 10% 1 320.00 320.00" in text
    assert "1 further line, summed No tax 1 4,000.00 4,000.00 Subtotal 4,321.00" in text


@pytest.fixture
def with_time(firm, owner, staff, customer, project):
    RateFactory(firm=firm, bill_rate=100)
    EntryFactory(member=staff, project=project, minutes=90, description="Counted boxes")
    EntryFactory(member=staff, project=project, minutes=30, description="x " * 2000)
    EntryFactory(member=owner, project=ProjectFactory(firm=firm, name="Tax", client=customer), minutes=15)
    return edit_draft(
        actor=owner, invoice_id=InvoiceFactory(actor=owner, client=customer).pk, with_appendix=True
    )


def test_the_appendix_is_optional_and_lists_each_entry(owner, with_time):
    text = text_of(pdf_of(with_time))

    assert "2:15 in all, or 2.25 hours" in text
    assert "Sam Staff Counted boxes 100.00 1:30" in text
    assert "x x... 100.00 0:30" in text
    assert "Olive Owner Tax 100.00 0:15" in text
    assert "Sam Staff" not in text_of(
        pdf_of(edit_draft(actor=owner, invoice_id=with_time.pk, with_appendix=False))
    )


def test_a_long_appendix_is_summed_and_says_so(with_time, monkeypatch):
    monkeypatch.setattr(appendix, "MAX_ROWS", 2)
    summed = text_of(pdf_of(with_time))
    monkeypatch.setattr(appendix, "MAX_ROWS", 1)
    cut = text_of(pdf_of(with_time))

    assert "The 3 entries are summed by person and rate." in summed
    assert "Sam Staff 2 entries" in summed
    assert "Olive Owner 1 entry" in summed
    assert "The time behind “Tax” and after is left out." in cut
    assert "Olive Owner" not in cut


def test_a_drafts_queries_do_not_grow_with_its_lines(as_, firm, owner, customer):
    vat = TaxFactory(actor=owner, percent=20)
    invoices = [
        ManualInvoiceFactory(actor=owner, client=customer, lines=[["1", vat]] * count) for count in (1, 4)
    ]

    short, long = (count_queries(as_(owner), firm.url("documents:pdf", each.pk)) for each in invoices)

    assert short == long


def test_issued_files_never_change(firm, owner, european):
    invoice = ManualInvoiceFactory(actor=owner, client=european, lines=[["100"]], issued=True)
    before = {"pdf": pdf_of(invoice), "cii": xml_of(invoice, "cii"), "ubl": xml_of(invoice, "ubl")}

    configure(european, city="Paris", country="")
    invoice = void(owner, invoice)
    for sql in ("UPDATE invoicing_document SET content = 'x'", "DELETE FROM invoicing_document"):
        with pytest.raises(DatabaseError, match="Cannot update or delete"), transaction.atomic():
            connection.cursor().execute(sql)

    assert [pdf_of(invoice), xml_of(invoice, "cii"), xml_of(invoice, "ubl")] == list(before.values())
    digests = {name: sha256(content).hexdigest() for name, content in before.items()}
    assert dict(invoice.documents.values_list("format", "sha256")) == digests


def test_a_failed_pdf_leaves_the_draft_and_its_number(owner, customer, monkeypatch):
    invoice = ManualInvoiceFactory(actor=owner, client=customer, lines=[["100"]])
    monkeypatch.setattr(services, "render_pdf", Mock(side_effect=MemoryError))
    with pytest.raises(MemoryError):
        issue(owner, invoice)
    monkeypatch.undo()

    assert issue(owner, invoice).number == "0001"


def test_file_names_are_safe():
    assert file_name_of(Invoice(number="A/2026.1_7"), "pdf") == "Invoice-A-2026.1_7.pdf"
    assert file_name_of(Invoice(number="CN-1", kind="credit_note"), "xml") == "Credit-note-CN-1.xml"
    assert file_name_of(Invoice(pk=7), "pdf") == "Draft-7.pdf"
