import pypdfium2
import pytest
import zxingcpp

from invoicing.defaults.banks import bank_code_in, why_no_transfer_code
from invoicing.documents.queries import pdf_of
from invoicing.setup.services import update_settings
from invup.refusals import Invalid
from tests.api.calling import Api
from tests.documents.reading import text_of
from tests.factories import ManualInvoiceFactory, TaxFactory
from tests.rows import configure


def scanned(pdf):
    pictures = (page.render(scale=3).to_pil() for page in pypdfium2.PdfDocument(pdf))
    return [code.bytes.decode() for picture in pictures for code in zxingcpp.read_barcodes(picture)]


def test_a_scan_of_the_printed_code_is_a_transfer_of_what_the_client_pays(firm, owner, european):
    configure(firm, legal_name="Müller & Söhne GmbH")
    taxes = TaxFactory(actor=owner, percent=21), TaxFactory(actor=owner, percent=7, withholding=True)
    invoice = ManualInvoiceFactory(actor=owner, client=european, lines=[["800.50", *taxes]], issued=True)

    [code] = scanned(pdf_of(invoice))

    # 800.50 + 168.11 - 56.04
    assert code.split("\n") == [
        *("BCD", "002", "1", "SCT", "COBADEFFXXX", "Müller & Söhne GmbH", "DE89370400440532013000"),
        *("EUR912.57", "", "", "0001"),
    ]


def test_an_iban_outside_sepa_is_printed_without_a_code_and_the_settings_say_why(as_, firm, owner, european):
    update_settings(actor=owner, iban="AE070331234567890123456", bic="")

    pdf = pdf_of(ManualInvoiceFactory(actor=owner, client=european, issued=True))

    assert "IBAN AE07 0331 2345 6789 0123 456" in text_of(pdf)
    assert scanned(pdf) == []
    assert "outside SEPA" in as_(owner).get(firm.url("invoice_settings:edit")).text


@pytest.mark.parametrize(
    ("iban", "bic", "country", "obstacle"),
    [
        ("DE89", "", "DE", ""),
        ("NO93", "", "US", ""),
        ("CH93", "UBSWCHZH80A", "CH", ""),
        ("CH93", "", "CH", "add its BIC"),
        ("GB29", "", "DE", "add its BIC"),
        ("TR33", "TGBATRISXXX", "TR", "outside SEPA"),
        ("FR76", "", "NC", "outside SEPA"),
        ("FR76", "BNPAFRPP", "NC", ""),
    ],
)
def test_which_accounts_a_sepa_transfer_reaches(iban, bic, country, obstacle):
    reason = why_no_transfer_code(iban, bic, country)
    assert obstacle in reason if obstacle else not reason


@pytest.mark.parametrize(
    ("country", "typed", "printed", "slip"),
    [
        ("US", "1110 0002 5", "111000025", "111000026"),
        ("GB", "12\u201334\u201356", "12-34-56", "12-34-5"),
        ("AU", "123456", "123-456", "1234567"),
        ("CA", "12345 003", "12345-003", "12345"),
        ("IN", "abcd0123456", "ABCD0123456", "ABCD1123456"),
        ("ZA", "250 655", "250655", "25/06"),
    ],
)
def test_each_country_writes_and_checks_its_own_bank_code(country, typed, printed, slip):
    assert bank_code_in(country).tidy(typed) == printed
    with pytest.raises(Invalid, match="typing slip"):
        bank_code_in(country).tidy(slip)


def test_a_sort_code_stays_one_when_the_firm_moves(as_, firm, owner, customer):
    api = Api(owner)
    api.patch("firm", country="GB")
    assert "account number" in api.patch("invoice-settings", 422, bank_code="123456")["detail"]
    api.patch("invoice-settings", bank_name="Example Bank", bank_code="123456", account_number="00012345")
    api.patch("firm", country="US")
    api.patch("invoice-settings", bank_code="12-34-56", bank_details="Thank you.")

    invoice = ManualInvoiceFactory(actor=owner, client=customer, issued=True)

    assert "Bank Example Bank Sort code 12-34-56 Account number 00012345" in text_of(pdf_of(invoice))
    for url in (firm.url("invoices:show", invoice.pk), firm.url("invoice_settings:edit")):
        page = as_(owner).get(url).text
        assert "Sort code" in page
        assert "12-34-56" in page
