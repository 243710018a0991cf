from io import BytesIO
from uuid import uuid4

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from PIL import Image

from invoicing.defaults.models import InvoiceSettings, Logo
from invoicing.invoices.letterhead import letterhead_of
from invoicing.invoices.models import Invoice
from tests.clients import HTMX
from tests.factories import ManualInvoiceFactory, TaxFactory

SETTINGS = {"paper": "a4", "terms_days": 14, "credit_prefix": "CN-"}


def picture(size=(40, 20), kind="JPEG", extra=b""):
    Image.new("1" if kind == "PNG" else "RGB", size).save(content := BytesIO(), kind)
    return SimpleUploadedFile("logo", content.getvalue() + extra)


def test_a_logo_is_redrawn_and_an_issued_invoice_keeps_it(as_, firm, admin, customer):
    url, browser = firm.url("invoice_settings:edit"), as_(admin)
    browser.post(url, SETTINGS | {"logo": picture(extra=b"<script>")})
    invoice = ManualInvoiceFactory(actor=admin, client=customer, lines=[["1"]], issued=True)

    browser.post(url, SETTINGS | {"remove_logo": "on"})

    served = browser.get(firm.url("invoice_settings:logo", letterhead_of(invoice).logo_id)).content
    assert Image.open(BytesIO(served)).format == "PNG"
    assert b"<script>" not in served
    assert InvoiceSettings.objects.get().logo is None


@pytest.mark.parametrize(
    ("field", "value", "message"),
    [
        ("logo", lambda: SimpleUploadedFile("logo.png", b"<svg/>"), "not a whole PNG"),
        ("logo", lambda: SimpleUploadedFile("logo.jpg", picture((400, 400)).read()[:900]), "not a whole PNG"),
        ("logo", lambda: picture((6000, 6000), "PNG"), "25 million pixels"),
        ("iban", lambda: "DE89370400440532013001", "not a valid IBAN"),
        ("next_number", lambda: 10**12, "Enter a number from 1"),
    ],
)
def test_a_bad_setting_saves_none_of_the_others(as_, firm, admin, field, value, message):
    response = as_(admin).post(firm.url("invoice_settings:edit"), SETTINGS | {field: value()})

    assert message in response.context["form"].errors[field][0]
    assert not InvoiceSettings.objects.exists()
    assert not Logo.objects.exists()


def test_details_set_the_taxes_of_all_lines_unless_they_differ(as_, firm, accountant, customer):
    gst, qst = (
        TaxFactory(actor=accountant, percent=5, name="GST"),
        TaxFactory(actor=accountant, percent="9.975", name="QST"),
    )
    alike = ManualInvoiceFactory(actor=accountant, client=customer, lines=[["60"], ["40"]])
    mixed = ManualInvoiceFactory(actor=accountant, client=customer, lines=[["60", gst], ["40"]])

    for invoice in (alike, mixed):
        data = {"terms_days": 30, "tax1": gst.pk, "tax2": qst.pk}
        as_(accountant).post(firm.url("invoices:edit", invoice.pk), data)

    page = as_(accountant).get(firm.url("invoices:show", alike.pk)).text
    assert all(figure in page for figure in ("<dd>5.00", "<dd>9.98", "114.98 USD"))
    assert Invoice.objects.get(pk=mixed.pk).total == 103


def test_a_credit_note_is_previewed_and_then_issued_once(as_, firm, accountant, customer):
    invoice = ManualInvoiceFactory(
        actor=accountant,
        client=customer,
        lines=[["100", TaxFactory(actor=accountant, percent=20)], ["50"]],
        issued=True,
    )
    url, browser = firm.url("credits:create", invoice.pk), as_(accountant)
    data = browser.get(url).context["form"].data | {
        "what": "named",
        "lines": invoice.lines.get(position=1).pk,
        "once_key": uuid4(),
    }

    assert "120.00 USD" in browser.post(url, data, headers=HTMX).text
    assert "now comes to 120.00" in browser.post(url, data | {"expected_total": "119"}).text
    assert not invoice.credit_notes.exists()
    answers = {browser.post(url, data | {"expected_total": "120"}).url for _ in range(2)}
    assert answers == {firm.url("invoices:show", invoice.credit_notes.get().pk)}
