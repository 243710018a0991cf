from decimal import Decimal
from io import BytesIO

import pytest
from pypdf import PdfReader

from invoicing.documents import einvoice_checks
from invoicing.documents.queries import einvoice_of, pdf_of, xml_of
from invup.refusals import Refusal
from tests.documents.reading import text_of, values_in
from tests.documents.rules import broken_rules
from tests.factories import (
    ClientFactory,
    CreditNoteFactory,
    EntryFactory,
    InvoiceFactory,
    ManualInvoiceFactory,
    ProjectFactory,
    RateFactory,
    TaxFactory,
)
from tests.invoicing.actions import issue
from tests.rows import configure

TAXES = {
    "vat": {"percent": 19},
    "twin": {"percent": 19},
    "low": {"percent": 7},
    "odd": {"percent": "9.975"},
    "tiny": {"percent": "0.25"},
    "zero": {"percent": 0, "category": "zero_rated", "reason": "Export"},
    "exempt": {"percent": 0, "category": "exempt", "reason": "Teaching"},
    "reverse": {"percent": 0, "category": "reverse_charge", "reason": "Article 196"},
}
# The lines, the invoice's details, its total, and each VAT category with its base and tax.
CASES = {
    "same rate": (["100 vat", "50.50 vat"], {}, "179.10", ["S 150.50 28.60"]),
    "several tax rates": (
        ["100 vat", "200 low", "100 odd"],
        {},
        "442.98",
        ["S 100.00 19.00", "S 200.00 14.00", "S 100.00 9.98"],
    ),
    "two taxes of one rate": (["100 vat", "10 twin"], {}, "130.90", ["S 110.00 20.90"]),
    "discounted": (
        ["100 vat", "200 low"],
        {"discount_percent": Decimal(10)},
        "299.70",
        ["S 90.00 17.10", "S 180.00 12.60"],
    ),
    "negative lines": (
        ["300 vat", "-50 vat", "-50 low"],
        {"fixed_discount": Decimal(20)},
        "219.60",
        ["S 225.00 42.75", "S -45.00 -3.15"],
    ),
    "reverse charge": (["100 reverse"], {"fixed_discount": Decimal(1)}, "99.00", ["AE 99.00 0.00"]),
    "exempt and zero-rated": (
        ["10 exempt", "20 zero", "100 vat"],
        {},
        "149.00",
        ["E 10.00 0.00", "Z 20.00 0.00", "S 100.00 19.00"],
    ),
    "untaxed": (["100", "0"], {"fixed_discount": Decimal(5)}, "95.00", ["O 95.00 0.00"]),
}


def drafted(actor, client, lines, **details):
    names = dict.fromkeys(name for line in lines for name in line.split()[1:])
    taxes = {name: TaxFactory(actor=actor, name=name, **TAXES[name]) for name in names}
    priced = [[price, *(taxes[name] for name in on)] for price, *on in map(str.split, lines)]
    return ManualInvoiceFactory(actor=actor, client=client, lines=priced, **details)


def check(invoice, total):
    """Both syntaxes pass the official rules, and agree with the PDF."""
    cii, ubl = xml_of(invoice, "cii"), xml_of(invoice, "ubl")
    assert broken_rules(cii, "cii") == []
    assert broken_rules(ubl, "ubl") == []
    assert values_in(cii, "DuePayableAmount") == values_in(ubl, "PayableAmount") == [total]
    assert f"{total} {invoice.currency}" in text_of(pdf_of(invoice))
    return cii, ubl


@pytest.mark.parametrize(("lines", "details", "total", "breakdown"), CASES.values(), ids=CASES)
def test_an_invoice_and_its_credit_note_pass(owner, european, lines, details, total, breakdown):
    invoice = issue(owner, drafted(owner, european, lines, **details))

    for document in (invoice, CreditNoteFactory(actor=owner, invoice=invoice)):
        _, ubl = check(document, total)
        columns = (
            values_in(ubl, f"TaxSubtotal/{name}") for name in ("TaxCategory/ID", "TaxableAmount", "TaxAmount")
        )
        assert list(map(" ".join, zip(*columns, strict=True))) == breakdown


def test_time_at_mixed_rates_passes(firm, owner, staff, european):
    audit, advice = (ProjectFactory(firm=firm, name=name, client=european) for name in ("Audit", "Advice"))
    RateFactory(firm=firm, bill_rate=100, currency="EUR")
    RateFactory(firm=firm, bill_rate=150, currency="EUR", member=owner)
    for member, project, minutes in ((staff, audit, 60), (owner, audit, 30), (staff, advice, 20)):
        EntryFactory(member=member, project=project, minutes=minutes)

    _, ubl = check(InvoiceFactory(actor=owner, client=european, issued=True), "208.33")

    assert values_in(ubl, "InvoicedQuantity") == ["0.3333", "1"]
    assert values_in(ubl, "PriceAmount") == ["100.00", "175.00"]


def test_days_pass_and_are_printed_as_days(firm, owner, european):
    project = ProjectFactory(firm=firm, client=european, rate_unit="day")
    RateFactory(firm=firm, bill_rate=300, currency="EUR", unit="day")
    EntryFactory(member=owner, project=project, minutes=20 * 60)
    invoice = InvoiceFactory(actor=owner, client=european, issued=True)

    for document in check(invoice, "750.00"):
        assert b'unitCode="DAY">2.5<' in document
    assert "2.5 days" in " ".join(text_of(pdf_of(invoice)).split())


def test_credits_in_parts_pass_and_name_their_invoice(owner, european):
    invoice = issue(owner, drafted(owner, european, ["100 vat", "10 low"]))

    for amount in ("0.03", "43.21", "86.46"):
        cii, ubl = check(CreditNoteFactory(actor=owner, invoice=invoice, amount=amount), amount)
        assert values_in(cii, "ExchangedDocument/TypeCode") == values_in(ubl, "CreditNoteTypeCode") == ["381"]
        assert values_in(cii, "InvoiceReferencedDocument/IssuerAssignedID") == [invoice.number]
        assert values_in(ubl, "InvoiceDocumentReference/ID") == [invoice.number]


def test_odd_text_and_a_tax_id_without_prefix_pass(firm, owner, european):
    configure(firm, tax_id="12/345/67890")
    client = ClientFactory(firm=firm, name="<b>&amp;\x08 ]]> กข", currency="JPY", country="XK", tax_id="810")
    invoice = drafted(owner, client, ["100 vat"], notes="One\x1b\ufffe\r\nTwo", reference="PO <7>")

    cii, ubl = check(issue(owner, invoice), "119")

    assert values_in(cii, "BuyerTradeParty/Name") == ["<b>&amp; ]]> กข"]
    assert values_in(ubl, "Note") == ["One\nTwo"]
    assert values_in(ubl, "PartyTaxScheme/CompanyID") == ["12/345/67890"]


def test_the_rules_catch_a_wrong_total(owner, european):
    invoice = issue(owner, drafted(owner, european, ["100 vat"]))

    for syntax in ("cii", "ubl"):
        findings = broken_rules(xml_of(invoice, syntax).replace(b"119.00", b"119.01"), syntax)
        assert any("BR-CO-15" in finding for finding in findings)


def test_the_pdf_is_a_factur_x(owner, european):
    invoice = issue(owner, drafted(owner, european, ["100 vat"]))

    pdf = PdfReader(BytesIO(pdf_of(invoice)))

    cii = xml_of(invoice, "cii")
    assert pdf.attachments == {"factur-x.xml": [cii]}
    assert (pdf.xmp_metadata.pdfaid_part, pdf.xmp_metadata.pdfaid_conformance) == ("3", "B")
    assert b"EN 16931" in pdf.root_object["/Metadata"].get_data()
    assert pdf.root_object["/OutputIntents"]
    assert values_in(cii, "IBANID") == ["DE89370400440532013000"]
    assert values_in(cii, "SpecifiedTaxRegistration/ID") == ["DE123456788", "FR40303265045"]


@pytest.mark.parametrize(
    ("lines", "seller", "buyer", "message"),
    [
        (["100 vat"], {"country": ""}, {}, "Your firm's country is missing"),
        (["100 vat"], {"tax_id": ""}, {}, "Your firm's tax ID is missing"),
        (["100 vat"], {}, {"country": ""}, "The client's country is missing"),
        (["100 reverse"], {}, {"tax_id": "303265045"}, "the client's VAT number"),
        (["100 vat low"], {}, {}, "two taxes"),
        (["100 vat", "5"], {}, {}, "Only some lines have a tax"),
        (["1000 tiny"], {}, {}, "below half a percent"),
        (["100 vat"], {}, {"currency": "KWD"}, "more than the two decimals"),
        (["100 vat"], {}, {"currency": "HRK"}, "HRK is not among"),
    ],
)
def test_a_gap_is_named_and_the_plain_pdf_still_works(firm, owner, european, lines, seller, buyer, message):
    configure(firm, **seller)
    configure(european, **buyer)
    invoice = drafted(owner, european, lines)

    [gap] = einvoice_of(invoice).gaps
    invoice = issue(owner, invoice)

    assert message in gap.message
    with pytest.raises(Refusal, match=message):
        xml_of(invoice, "ubl")
    assert PdfReader(BytesIO(pdf_of(invoice))).attachments == {}
    assert f"Invoice {invoice.number}" in text_of(pdf_of(invoice))


def test_too_many_lines_are_a_gap(owner, european, monkeypatch):
    monkeypatch.setattr(einvoice_checks, "MAX_LINES", 1)

    assert einvoice_of(drafted(owner, european, ["1"])).gaps == []
    assert einvoice_of(drafted(owner, european, ["1", "2"])).is_abridged
