import pytest
from django.test import Client

from invoicing.defaults.queries import settings_of
from invoicing.documents.queries import pdf_of
from invoicing.wording.checks import checked_wording
from invoicing.wording.forms import field_name
from invoicing.wording.services import set_wording
from invup.models import AuditEvent
from invup.refusals import Invalid
from tests.api.calling import Api
from tests.documents.reading import text_of
from tests.factories import ManualInvoiceFactory
from tests.languages.test_documents import link_to


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("Note", "Keep {number} in the text"),
        ("Note {nummer}", "cannot fill in {nummer}. This text can use {number}"),
        ("Note {number} {0}", "cannot fill in {0}"),
        *((f"Note {{number}} {extra}", "Braces") for extra in ("{", "{}", "{number.real}", "{number:>99}")),
        ("Note {{number}}", "Braces"),
        ("{number}" + "x" * 200, "at most 200"),
    ],
)
def test_wording_with_the_wrong_placeholders_is_refused(text, complaint):
    with pytest.raises(Invalid) as refusal:
        checked_wording("Invoice {number}", text)
    assert complaint in refusal.value.message


def test_a_subject_stays_on_one_line_and_need_not_name_the_firm():
    assert checked_wording("{document} from {firm}", " 100% your\r\n{document} ") == "100% your {document}"


def test_wording_is_text_and_leaves_issued_pdfs_and_other_languages_alone(admin, customer, german):
    issued, own = pdf_of(german), "<b>Summe</b> #1 100%"
    set_wording(actor=admin, language="de", texts={"Total": own})
    assert pdf_of(german) == issued
    assert "&lt;b&gt;Summe&lt;/b&gt; #1 100%" in Client().get(link_to(admin, german)).text
    assert own in text_of(pdf_of(ManualInvoiceFactory(actor=admin, client=customer)))
    assert own not in text_of(pdf_of(ManualInvoiceFactory(actor=admin, client=customer, language="fr")))


def test_the_page_saves_all_or_nothing_and_an_empty_field_is_the_usual_text(as_, firm, admin):
    url, title, total = (
        firm.url("wording:edit", language="de"),
        field_name("Invoice {number}"),
        field_name("Total"),
    )
    refused = as_(admin).post(url, {title: "Honorarnote", total: "Summe"})
    assert (refused.status_code, settings_of(firm).wording) == (422, {})
    assert "Keep {number} in the text" in refused.text
    assert 'value="Summe"' in refused.text

    as_(admin).post(url, {title: "Honorarnote {number}", total: "Summe"})
    as_(admin).post(url, {title: "Honorarnote {number}", total: ""})
    assert settings_of(firm).wording == {"de": {"Invoice {number}": "Honorarnote {number}"}}
    event = AuditEvent.objects.latest("id")
    assert (event.summary, event.changes) == (
        "Changed the German wording",
        {"Total": ["Summe", "Gesamtbetrag"]},
    )
    assert as_(admin).get(firm.url("wording:edit", language="xx")).status_code == 404


def test_the_api_lists_and_changes_wording(admin, accountant):
    api, change = Api(admin), {"language": "de", "english": "Invoice {number}", "text": "Note {number}"}
    assert Api(accountant).send("PATCH", "wording", change).status_code == 403
    for mistake in ({"text": "Note"}, {"english": "No such text"}, {"language": "xx"}):
        assert api.send("PATCH", "wording", change | mistake).status_code == 422
    shown = api.send("PATCH", "wording", change).json()
    assert (shown["usual"], shown["own"]) == ("Rechnung {number}", "Note {number}")
    listed = Api(accountant).send("GET", "wording?language=de").json()["items"]
    assert [each for each in listed if each["own"]] == [shown]
