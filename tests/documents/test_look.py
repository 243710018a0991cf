from dataclasses import replace

import pypdfium2
import pytest
from lxml import html
from playwright.sync_api import expect

from invoicing.defaults.look import Look, stored_look_of
from invoicing.documents.colours import palette
from invoicing.documents.pdf import render_pdf
from invoicing.documents.queries import pdf_of
from invoicing.invoices.drafts import edit_draft
from invoicing.invoices.letterhead import letterhead_of
from invoicing.invoices.models import Invoice
from invoicing.look.services import update_look
from invoicing.sending.links import share_invoice
from invup.audit.models import AuditEvent
from tests.api.calling import Api
from tests.browser import serious_findings
from tests.documents.reading import pages_of, text_of
from tests.factories import EntryFactory, InvoiceFactory, ManualInvoiceFactory, RateFactory, TaxFactory
from tests.invoicing.actions import issue

WHITE, RED = (255, 255, 255), (190, 18, 60)


def top_edge_of(pdf):
    return pypdfium2.PdfDocument(pdf)[0].render().to_pil().getpixel((50, 3))[:3]


def test_an_issued_invoice_keeps_its_look_and_a_draft_follows(owner, customer):
    update_look(actor=owner, accent="#BE123C", paper="a4", show_quantity=False)
    issued, draft = (ManualInvoiceFactory(actor=owner, client=customer, lines=[["100"]]) for _ in "ab")
    issued = issue(owner, issued)

    update_look(actor=owner, accent=Look.accent, paper="letter", show_quantity=True)

    for pdf in (pdf_of(issued), render_pdf(Invoice.objects.get(pk=issued.pk))):
        assert (top_edge_of(pdf), round(pages_of(pdf)[0].mediabox.width)) == (RED, 595)
        assert "DESCRIPTION UNIT PRICE AMOUNT" in text_of(pdf)
    pdf = pdf_of(draft)
    assert (top_edge_of(pdf), round(pages_of(pdf)[0].mediabox.width)) == (WHITE, 612)
    assert "DESCRIPTION QUANTITY UNIT PRICE AMOUNT" in text_of(pdf)


def test_a_letterhead_stored_without_a_look_has_the_plain_one(owner, customer):
    update_look(actor=owner, accent="#be123c")
    invoice = ManualInvoiceFactory(actor=owner, client=customer, lines=[["100"]], issued=True)
    stored = letterhead_of(invoice)
    del invoice.letterhead["look"]

    assert letterhead_of(invoice) == replace(stored, look=Look()) != stored


def test_line_numbers_and_taxes_can_have_columns(owner, customer):
    update_look(actor=owner, show_position=True, show_tax=True, show_quantity=False, show_unit_price=False)
    vat = TaxFactory(actor=owner, percent=10)
    draft = ManualInvoiceFactory(actor=owner, client=customer, lines=[["100", vat], ["7"]])
    draft.lines.update(name="Advice")

    assert "# DESCRIPTION TAX AMOUNT (USD) 1 Advice VAT 10% 100.00 2 Advice No tax 7.00" in text_of(
        pdf_of(draft)
    )


@pytest.fixture
def discreet(firm, owner, staff, customer, project):
    update_look(actor=owner, show_person=False, show_rate=False, show_unit_price=False, accent="#be123c")
    RateFactory(firm=firm, bill_rate=123)
    EntryFactory(member=staff, project=project, minutes=120, description="Counted boxes")
    return edit_draft(
        actor=owner, invoice_id=InvoiceFactory(actor=owner, client=customer).pk, with_appendix=True
    )


def test_the_appendix_can_leave_out_people_and_rates(discreet):
    text = text_of(pdf_of(discreet))

    assert "DATE WORK TIME" in text
    assert "Counted boxes 2:00" in text
    assert "Sam Staff" not in text
    assert "123.00" not in text


def test_the_clients_page_hides_what_the_pdf_hid_at_issue(as_, owner, discreet):
    url = share_invoice(actor=owner, invoice_id=issue(owner, discreet).pk).url
    update_look(actor=owner, show_person=True, show_unit_price=True, accent=Look.accent)

    invoice, time = (as_(None).get(url + path).text for path in ("", "time/"))

    assert ["246.00" in invoice, "#be123c" in invoice, "123.00" in invoice] == [True, True, False]
    assert ["Counted boxes" in time, "Sam Staff" in time] == [True, False]


@pytest.mark.parametrize("accent", ["#ffffff", "#ffee00", "#00ffff", "#777777", "#0f766e", "#000000"])
def test_text_stays_readable_in_any_accent(accent):
    def light(colour):
        shares = [int(colour[at : at + 2], 16) / 255 for at in (1, 3, 5)]
        linear = [each / 12.92 if each <= 0.04045 else ((each + 0.055) / 1.055) ** 2.4 for each in shares]
        return 0.05 + sum(
            each * weight for each, weight in zip(linear, (0.2126, 0.7152, 0.0722), strict=True)
        )

    colours = palette(accent)

    assert light(colours["wash"]) / light(colours["readable"]) >= 4.5
    assert (colours["readable"] == accent) == (accent in ("#0f766e", "#000000"))


def test_the_api_changes_and_audits_the_look_or_saves_nothing(firm, admin):
    api = Api(admin)
    before = api.get("invoice-look")
    for bad in ("red", "#12345", '#123456"', ""):
        api.patch("invoice-look", 422, accent=bad, paper="a4")
    assert api.get("invoice-look") == before

    changed = api.patch("invoice-look", accent="#0F766E", show_tax=True)

    assert changed == before | {"accent": "#0f766e", "show_tax": True}
    assert AuditEvent.objects.filter(summary="Changed the look of invoices").count() == 1


def test_the_preview_names_a_bad_colour(as_, firm, admin):
    answer = as_(admin).get(firm.url("look:preview"), {"accent": "red", "paper": "a4"})

    assert answer.status_code == 422
    assert "six hexadecimal digits" in html.fromstring(answer.text).text_content()


@pytest.mark.django_db(transaction=True)
def test_the_preview_follows_the_form_before_it_is_saved(visit, firm, admin):
    page = visit(admin, firm.url("look:edit"))
    sheet = page.get_by_alt_text("Page 1 of a sample invoice")
    read = """image => {
        const canvas = new OffscreenCanvas(9, 9).getContext("2d");
        canvas.drawImage(image, 0, 0);
        return [...canvas.getImageData(5, 5, 1, 1).data].slice(0, 3);
    }"""
    expect(sheet).to_have_js_property("naturalWidth", 1105)
    assert tuple(sheet.evaluate(read)) == WHITE

    page.get_by_label("Accent colour").fill("#be123c")
    page.get_by_label("Paper").select_option("a4")

    expect(sheet).to_have_js_property("naturalWidth", 1075)
    assert tuple(sheet.evaluate(read)) == RED
    assert stored_look_of(firm).look == Look()
    assert serious_findings(page) == []
    page.get_by_role("button", name="Save settings").click()
    expect(page.get_by_text("Look saved.")).to_be_visible()
    assert stored_look_of(firm).look == Look(accent="#be123c")
