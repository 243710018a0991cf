"""The period, subject, references, footer and narratives that an invoice states."""

from datetime import date

import pytest

from invoicing.documents.queries import pdf_of
from invoicing.invoices.models import Invoice
from invoicing.sending.links import share_invoice
from tests.api.calling import Api
from tests.documents.reading import pages_of, text_of
from tests.factories import CreditNoteFactory, EntryFactory, InvoiceFactory, ManualInvoiceFactory, RateFactory
from tests.invoicing.actions import issue

FOOTER = "Registered in Exampleton, no. 12345.\nDirectors: A. Sample and B. Specimen."


def test_they_show_on_the_draft_the_pdf_and_the_clients_page_and_are_frozen(
    as_, client, firm, owner, customer
):
    api = Api(owner)
    api.patch("firm", legal_footer=FOOTER, contact_name="Ada Sample", phone="+1 555 0100")
    api.patch(f"clients/{customer.pk}", buyer_reference="04011000-12345-03", registration_number="HRB 999")
    draft = ManualInvoiceFactory(actor=owner, client=customer)
    api.patch(
        f"invoices/{draft.pk}", subject="Annual audit", period_start="2026-03-02", period_end="2026-03-27"
    )
    on_draft = as_(owner).get(firm.url("invoices:show", draft.pk)).text

    invoice = issue(owner, draft)
    api.patch("firm", legal_footer="", contact_name="", phone="")
    api.patch(f"clients/{customer.pk}", buyer_reference="", registration_number="")

    link = share_invoice(actor=owner, invoice_id=invoice.pk)
    for text in (
        on_draft,
        client.get(firm.url("public_invoice:show", link.token)).text,
        text_of(pdf_of(invoice)),
        text_of(pdf_of(CreditNoteFactory(actor=owner, invoice=invoice))),
    ):
        for stated in ("Annual audit", "Mar 2, 2026", "Mar 27, 2026", "04011000-12345-03", "HRB 999"):
            assert stated in text
        for stated in ("Ada Sample", "+1 555 0100", *FOOTER.splitlines()):
            assert stated in text
    assert api.get(f"invoices/{invoice.pk}")["buyer_reference"] == "04011000-12345-03"


def test_a_typed_period_is_checked_and_one_day_alone_is_the_day_of_supply(owner, customer):
    api, path = Api(owner), f"invoices/{ManualInvoiceFactory(actor=owner, client=customer).pk}"

    assert api.patch(path, period_start="2026-03-02")["period_end"] == "2026-03-02"
    assert "before the first" in api.patch(path, 422, period_end="2026-03-01")["detail"]
    assert api.patch(path, period_start=None, period_end=None)["period_start"] is None


@pytest.mark.parametrize(
    ("typed", "kept"), [({}, "2026-03-10"), ({"period_end": "2026-03-31"}, "2026-03-31")]
)
def test_a_period_follows_the_work_until_someone_types_it(owner, project, typed, kept):
    RateFactory(project=project, bill_rate=100)
    for day in (10, 20):
        EntryFactory(member=owner, project=project, date=date(2026, 3, day))
    api = Api(owner)
    path = f"invoices/{InvoiceFactory(actor=owner, client=project.client, grouping='entry').pk}"

    # Sending back what was read types nothing.
    shown = api.patch(path, **api.get(path) | typed)
    api.delete(f"{path}/lines/{shown['lines'][1]['id']}")

    assert api.get(path)["period_end"] == kept


def test_a_narrative_keeps_its_paragraphs_and_runs_over_pages_above_the_footer(as_, firm, owner, customer):
    Api(owner).patch("firm", legal_footer=FOOTER)
    draft = ManualInvoiceFactory(actor=owner, client=customer, lines=[])
    paragraphs = [f"Step {number:02}: " + "reviewed the lease, " * 3 + "and wrote." for number in range(62)]
    typed = {"quantity": "1", "unit_price": "5", "unit": "piece", "name": "\r\n".join(paragraphs)}
    browser, url = as_(owner), firm.url("invoices:add_line", draft.pk)

    assert browser.post(url, typed | {"name": "x" * 5001}).status_code == 422
    assert browser.post(url, typed).status_code == 302

    assert draft.lines.get().name == "\n".join(paragraphs)
    pdf = pdf_of(issue(owner, Invoice.objects.get()))
    assert all(f"Step {number:02}:" in text_of(pdf) for number in range(62))
    assert text_of(pdf).count("Registered in Exampleton") == len(pages_of(pdf)) > 1


@pytest.mark.parametrize(
    ("typed", "stored"),
    [
        ("0208: 0123456749", "0208:0123456749"),
        ("iso6523-actorid-upis::9930:DE123456788", "9930:DE123456788"),
        ("pay@example.com", "EM:pay@example.com"),
    ],
)
def test_an_electronic_address_has_a_scheme(owner, typed, stored):
    api = Api(owner)
    assert api.patch("firm", electronic_address=typed)["electronic_address"] == stored
    assert api.post("clients", name="Acme", electronic_address=typed)["electronic_address"] == stored
    assert "0208:" in api.post("clients", 422, name="Acme", electronic_address="0123456749")["detail"]
