"""Every kind of document in every profile. XRechnung's and Peppol's rules need INVUP_TEST_RULES."""

from datetime import date
from decimal import Decimal
from io import BytesIO

import pytest
from django.db import transaction
from hypothesis import HealthCheck, given
from hypothesis import strategies as st
from pypdf import PdfReader

from invoicing.defaults.models import InvoiceSettings
from invoicing.documents.queries import einvoice_of, pdf_of, xml_of
from invoicing.invoices import drafts
from invup.refusals import Refusal
from tests.deposits.acting import deposit_of
from tests.documents import rules
from tests.documents.profiled import PARTIES, TRADES, accepted, trading
from tests.documents.reading import text_of, values_in
from tests.factories import (
    CreditNoteFactory,
    EntryFactory,
    ExpenseFactory,
    InvoiceFactory,
    ManualInvoiceFactory,
    ProjectFactory,
    RateFactory,
    TaxFactory,
)
from tests.invoicing.actions import issue
from tests.randomness import examples
from tests.rows import configure

each_trade = pytest.mark.parametrize("trade", TRADES.values(), ids=TRADES)
PEPPOL_PROCESS = "urn:fdc:peppol.eu:2017:poacc:billing:01:1.0"
NARRATIVE = "Due diligence\nRead the contracts.\n\nMet the <board> & its counsel."


@pytest.fixture
def taxes(owner):
    terms = {
        "vat": {"percent": 20},
        "low": {"percent": "5.5"},
        "zero": {"percent": 0, "reason": "Export"},
        "exempt": {"percent": 0, "category": "exempt", "reason": "Teaching"},
        "reverse": {"percent": 0, "category": "reverse_charge", "reason": "Article 196"},
        "withheld": {"percent": 7, "withholding": True},
    }
    return {name: TaxFactory(actor=owner, name=name, **each) for name, each in terms.items()}


def typed(actor, client, lines, **details):
    """Each line is a name, a quantity, a price and any taxes."""
    invoice = drafts.create_empty_draft(actor=actor, client_id=client.pk)
    for name, quantity, price, *on in lines:
        figures = {"quantity": Decimal(quantity), "unit_price": Decimal(price)}
        drafts.add_line(actor=actor, invoice_id=invoice.pk, name=name, tax_ids=[t.pk for t in on], **figures)
    return drafts.edit_draft(actor=actor, invoice_id=invoice.pk, **details)


@each_trade
def test_an_invoice_with_every_field_and_its_credit_notes(firm, owner, taxes, trade):
    client = trading(firm, *trade)
    configure(firm, legal_footer="Registered in Exampleton")
    InvoiceSettings.objects.update(bank_details="#1 Example Bank")
    lines = [
        (NARRATIVE, 2, 400, taxes["vat"], taxes["withheld"]),
        ("Books " * 50, 1, 300, taxes["low"]),
        ("Goodwill", 1, -100, taxes["low"]),
        ("Teaching", 1, 10, taxes["exempt"]),
        ("Export", 1, 20, taxes["zero"]),
    ]
    period = {"period_start": date(2026, 3, 1), "period_end": date(2026, 3, 31)}
    details = {"subject": "Tickets", "notes": "#41 #42 #BAR#PMT", "discount_percent": Decimal(10), **period}
    invoice = issue(owner, typed(owner, client, lines, **details))

    # 927 after the discount, 144 and 9.90 of VAT, and 50.40 withheld.
    cii, ubl = accepted(invoice, "1030.50")

    sums = ("TaxExclusiveAmount", "TaxTotal/TaxAmount", "TaxInclusiveAmount", "PrepaidAmount")
    assert [values_in(ubl, name) for name in sums] == [["927.00"], ["153.90"], ["1080.90"], ["50.40"]]
    assert values_in(ubl, "Note")[0].startswith("#AAI#Tickets\n\n#41 #42")
    assert values_in(cii, "IncludedNote/Content")[0].startswith("Tickets\n\n#41 #42")
    assert values_in(ubl, "BuyerReference") == values_in(cii, "BuyerReference") == ["04011000-12345-03"]
    assert values_in(ubl, "CompanyLegalForm") == ["Registered in Exampleton"]
    assert values_in(ubl, "InvoicePeriod/*") == ["2026-03-01", "2026-03-31"]
    assert values_in(ubl, "Item/Name")[0] == "Due diligence"
    assert values_in(ubl, "Item/Description") == [NARRATIVE.partition("\n")[2], ("Books " * 50).strip()]
    [inside] = PdfReader(BytesIO(pdf_of(invoice))).attachments["factur-x.xml"]
    assert values_in(inside, "GuidelineSpecifiedDocumentContextParameter/ID") == ["urn:cen.eu:en16931:2017"]
    assert inside.partition(b"ExchangedDocument>")[2] == cii.partition(b"ExchangedDocument>")[2] != b""
    accepted(CreditNoteFactory(actor=owner, invoice=invoice, amount="30.50"), "30.50")
    accepted(CreditNoteFactory(actor=owner, invoice=invoice), "1000.00")


@each_trade
def test_reverse_charge_and_no_tax_in_a_foreign_currency(firm, owner, taxes, trade):
    client = trading(firm, *trade, currency="USD")
    InvoiceSettings.objects.update(iban="", bic="", account_number="000123456789", bank_code="110000000")

    _, ubl = accepted(issue(owner, typed(owner, client, [("Advice", 1, 100, taxes["reverse"])])), 100)
    assert values_in(ubl, "PayeeFinancialAccount/ID") == ["000123456789"]
    assert values_in(ubl, "FinancialInstitutionBranch/ID") == ["110000000"]
    untaxed = typed(owner, client, [("Advice", 1, 100, taxes["withheld"])], fixed_discount=Decimal(50))
    _, ubl = accepted(issue(owner, untaxed), "46.50")
    assert values_in(ubl, "TaxSubtotal/TaxableAmount") == ["50.00"]


@each_trade
def test_vat_in_the_national_currency(firm, owner, taxes, trade):
    client = trading(firm, *trade, currency="JPY")
    draft = typed(owner, client, [("Advice", "0.5", 1001, taxes["vat"])], tax_exchange_rate=Decimal("0.0061"))
    invoice = issue(owner, draft)

    for document in (invoice, CreditNoteFactory(actor=owner, invoice=invoice)):
        cii, ubl = accepted(document, 601)
        assert values_in(cii, "TaxCurrencyCode") == values_in(ubl, "TaxCurrencyCode") == ["EUR"]
        assert values_in(cii, "TaxTotalAmount") == values_in(ubl, "TaxTotal/TaxAmount") == ["100", "0.61"]
        assert values_in(ubl, "AllowanceCharge/Amount") == ([] if trade[0] == "en16931" else ["0.50"])


@each_trade
def test_days_hours_and_expenses_with_a_deposit(firm, owner, taxes, trade):
    client = trading(firm, *trade)
    InvoiceSettings.objects.update(tax1=taxes["vat"])
    daily, hourly = ProjectFactory(client=client, rate_unit="day"), ProjectFactory(client=client)
    RateFactory(project=daily, bill_rate=300, currency="EUR", unit="day")
    RateFactory(project=hourly, bill_rate=2000, currency="EUR")
    EntryFactory(member=owner, project=daily, minutes=20 * 60)
    EntryFactory(member=owner, project=hourly, minutes=20)
    ExpenseFactory(project=hourly, amount="83.33", currency="EUR", billable=True)
    deposit = deposit_of(owner, client, 600, taxes["vat"])
    refund = CreditNoteFactory(actor=owner, invoice=deposit, amount=120)
    invoice = InvoiceFactory(actor=owner, client=client, issued=True)

    # 750, 666.67 and 83.33, less the 500 that is left of the deposit.
    cii, ubl = accepted(invoice, 1200)

    assert b'unitCode="DAY">2.5<' in ubl
    assert values_in(ubl, "InvoiceDocumentReference/ID") == [deposit.number]
    kinds = [values_in(accepted(each)[0], "ExchangedDocument/TypeCode")[0] for each in (deposit, refund)]
    assert kinds == ["326" if trade[1:] == ("DE", "DE") else "386", "381"]
    assert (values_in(ubl, "CustomizationID")[0].rpartition("#")[2], values_in(ubl, "ProfileID")) == {
        "en16931": ("urn:cen.eu:en16931:2017", []),
        "xrechnung": ("urn:xeinkauf.de:kosit:xrechnung_3.0", [PEPPOL_PROCESS]),
        "peppol": ("urn:fdc:peppol.eu:2017:poacc:billing:3.0", [PEPPOL_PROCESS]),
        "france": ("urn:cen.eu:en16931:2017", ["S4"]),
    }[trade[0]]
    assert values_in(cii, "GuidelineSpecifiedDocumentContextParameter/ID") == values_in(
        ubl, "CustomizationID"
    )
    accepted(CreditNoteFactory(actor=owner, invoice=invoice), 1200)


@pytest.mark.skipif(not rules.FOLDER, reason="Needs Peppol's rules, in INVUP_TEST_RULES.")
@pytest.mark.parametrize("country", PARTIES)
def test_peppol_within_each_country_that_has_rules_of_its_own(firm, owner, country):
    client = trading(firm, "peppol", country, country, currency="GBP")
    invoice = issue(owner, typed(owner, client, [("Advice", 1, 100, TaxFactory(actor=owner, percent=25))]))

    accepted(invoice, 125)
    accepted(CreditNoteFactory(actor=owner, invoice=invoice), 125)
    accepted(ManualInvoiceFactory(actor=owner, client=client, issued=True), 100)


@pytest.mark.parametrize(
    ("profile", "rule", "another"),
    [("france", "BR-FR-08", "BR-FR-05"), ("xrechnung", "BR-DE-15", "R001"), ("peppol", "R003", "R004")],
)
def test_each_set_of_rules_rejects_a_plain_einvoice(owner, european, profile, rule, another):
    if profile != "france" and not rules.FOLDER:
        pytest.skip("Needs its rules, in INVUP_TEST_RULES.")
    invoice = ManualInvoiceFactory(actor=owner, client=european, issued=True)

    for syntax in ("cii", "ubl"):
        found = " ".join(rules.broken_rules(xml_of(invoice, syntax), syntax, profile))
        assert rule in found
        assert another in found


def test_france_states_its_terms_and_finds_each_siren(firm, owner):
    client = trading(firm, "france", "FR", "FR", tax_id="", electronic_address="0225:552008443_ACHATS")
    abroad = trading(firm, "france", "FR", "BE", electronic_address="")

    invoice = ManualInvoiceFactory(actor=owner, client=client, issued=True)

    _, ubl = accepted(invoice)
    assert values_in(ubl, "PartyLegalEntity/CompanyID") == ["303265045", "552008443"]
    assert values_in(ubl, "EndpointID") == ["303265045", "552008443_ACHATS"]
    assert "#BAR#B2B" in values_in(ubl, "Note")
    assert "40 euros for recovery costs" in text_of(pdf_of(invoice))
    _, ubl = accepted(ManualInvoiceFactory(actor=owner, client=abroad, issued=True))
    assert values_in(ubl, "EndpointID")[1] == "pay@example.com"
    assert "#BAR#B2BINT" in values_in(ubl, "Note")


_texts = st.lists(st.sampled_from(["#", "41 ", "PMT", "BAR", "é", "<&", "\n", " ", "\x1b"]), max_size=8).map(
    "".join
)
_lines = st.tuples(
    _texts.map("Work {}".format),
    st.decimals("0.01", 500, places=4),
    st.decimals(-50, 3000, places=2),
    st.sampled_from(["vat", "low", "zero", "exempt", "reverse", "vat withheld"]),
)
_DETAILS = ("tax_id", "electronic_address", "email", "city", "postal_code", "address_line1")


@examples(8, suppress_health_check=list(HealthCheck))
@given(
    profile=st.sampled_from(["xrechnung", "peppol", "france", "en16931"]),
    countries=st.tuples(st.sampled_from(list(PARTIES)), st.sampled_from(list(PARTIES)), st.booleans()),
    blank=st.lists(st.tuples(st.booleans(), st.sampled_from(_DETAILS)), max_size=2),
    currency=st.sampled_from(["EUR", "USD", "JPY"]),
    lines=st.lists(_lines, min_size=1, max_size=4),
    discount=st.none() | st.decimals(1, 99, places=2),
    texts=st.tuples(_texts, _texts, _texts),
    credited=st.integers(1, 100),
)
def test_a_random_draft_names_a_gap_or_is_accepted(
    firm, owner, taxes, profile, countries, blank, currency, lines, discount, texts, credited
):
    with transaction.atomic():
        seller = "FR" if profile == "france" else countries[0]
        client = trading(firm, profile, seller, seller if countries[2] else countries[1], currency=currency)
        for is_seller, field in blank:
            configure(firm if is_seller else client, **{field: ""})
        InvoiceSettings.objects.update(bank_details=texts[0])
        priced = [("Fee", 1, 100_000, taxes["zero"])]
        priced += [(*line, *(taxes[name] for name in on.split())) for *line, on in lines]
        rate = {"tax_exchange_rate": Decimal("0.9137")} if currency != "EUR" else {}
        details = {"subject": " ".join(texts[1].split()), "notes": texts[2], "discount_percent": discount}
        draft = typed(owner, client, priced, **details, **rate)
        gaps = einvoice_of(draft).gaps
        invoice = issue(owner, draft)

        if gaps:
            assert blank or seller == "SE"
            with pytest.raises(Refusal, match="without an e-invoice"):
                xml_of(invoice, "ubl")
        else:
            accepted(invoice)
            accepted(CreditNoteFactory(actor=owner, invoice=invoice, amount=invoice.total * credited // 100))
        transaction.set_rollback(True)
