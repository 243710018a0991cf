from datetime import date

from invoicing.documents.queries import pdf_of
from invoicing.documents.unprintable import Unprintable, unprintable_in
from invoicing.invoices.drafts import edit_draft
from tests.api.calling import Api
from tests.contracts.running import APRIL, fixed, monthly, run
from tests.documents.reading import text_of
from tests.factories import EntryFactory, InvoiceFactory, ManualInvoiceFactory, RateFactory
from tests.rows import configure

# For private use, so that no font has them.
ODD, OTHER = "\U000f1234", "\U000f1235"
WARNING = "Some letters cannot be printed"


def test_each_place_is_named_with_its_letters(firm, owner, staff, customer, project):
    RateFactory(firm=firm, bill_rate=100)
    EntryFactory(member=staff, project=project, date=date(2026, 3, 2), description=f"Łódź {ODD}")
    draft = InvoiceFactory(actor=owner, client=customer)
    assert unprintable_in(draft) == []

    configure(customer, city=OTHER)
    draft.lines.update(name=f"{OTHER} and {ODD}{OTHER}")
    draft = edit_draft(actor=owner, invoice_id=draft.pk, with_appendix=True, notes=ODD, reference=ODD)

    assert dict(unprintable_in(draft)) == {
        "the client's name or address": [OTHER],
        "the detail “Purchase order”": [ODD],
        "line 1": [OTHER, ODD],
        "the notes": [ODD],
        "the time of Sam Staff on Mar 2, 2026": [ODD],
    }


def test_a_long_list_of_letters_is_cut_short():
    assert Unprintable("line 1", list("abcdefghij")).named.endswith("g (U+0067), h (U+0068) and 2 more")


def test_the_draft_warns_until_the_text_is_changed(as_, firm, owner, customer):
    draft, browser = ManualInvoiceFactory(actor=owner, client=customer, lines=[["100"]]), as_(owner)
    pages = [firm.url(name, draft.pk) for name in ("invoices:show", "invoices:issue")]

    def rename(name):
        url = firm.url("invoices:edit_line", draft.pk, draft.lines.get().pk)
        values = {"name": name, "quantity": "1", "unit_price": "100"}
        saved = browser.post(
            url, values, headers={"HX-Request": "true", "HX-Trigger": f"line-{draft.lines.get().pk}"}
        )
        return [saved.text, *(browser.get(page).text for page in pages)]

    assert all(f"In line 1: {ODD} (U+F1234)" in page for page in rename(f"Advice {ODD}"))
    assert not any(WARNING in page for page in rename("Advice"))


def test_the_api_lists_them_and_still_issues(firm, owner, customer):
    draft, api = ManualInvoiceFactory(actor=owner, client=customer, lines=[["100"]]), Api(owner)
    draft.lines.update(name=f"a{ODD}b")

    assert api.get(f"invoices/{draft.pk}/unprintable")["items"] == [{"place": "line 1", "letters": [ODD]}]
    assert api.post(f"invoices/{draft.pk}/issue", 200)["number"] == "0001"
    draft.refresh_from_db()
    assert "a\ufffdb" in text_of(pdf_of(draft))


def test_the_preview_of_a_credit_note_warns(as_, firm, owner, customer):
    invoice = ManualInvoiceFactory(actor=owner, client=customer, lines=[["100"]], issued=True)
    values = {"what": "rest", "issued_on": invoice.issued_on, "reason": ODD}

    assert f"In the reason: {ODD}" in as_(owner).post(firm.url("credits:create", invoice.pk), values).text


def test_a_contract_leaves_such_an_invoice_as_a_draft(firm, admin, customer):
    configure(customer, city=ODD)
    monthly(admin, customer, fixed(), finish="issue")

    [held] = run(firm, APRIL)

    assert held.invoice.is_draft
    assert f"in the client's name or address: {ODD} (U+F1234)" in held.note


def test_sending_a_statement_warns(as_, firm, owner, customer):
    configure(customer, city=ODD)

    assert f"or address: {ODD}" in as_(owner).get(firm.url("payments:send_statement", customer.pk)).text
