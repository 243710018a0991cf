"""A row that the user named and that is gone is a 404. Any other missing row is a logged 500."""

import pytest
from django.utils import timezone

from invoicing.documents.models import Document
from invup.db.finding import NotFound
from rates.directory.clients.services import update_client
from rates.editing.services import delete_rate
from rates.models import Client, Rate
from tests.api.calling import Api
from tests.books.test_verify import damage
from tests.clients import HTMX
from tests.factories import EntryFactory, InvoiceFactory, RateFactory, TimerFactory
from timeentries.imports.undoing import undo_import
from timeentries.models import Entry, Import
from timeentries.services import delete_entry


def test_an_invoice_that_has_lost_its_pdf_is_a_logged_fault(firm, admin, customer, project, as_, caplog):
    RateFactory(firm=firm, bill_rate="100")
    EntryFactory(member=admin, project=project)
    invoice = InvoiceFactory(actor=admin, client=customer, issued=True)
    damage("DELETE FROM invoicing_document")

    page = as_(admin, raise_request_exception=False).get(firm.url("documents:pdf", invoice.pk))
    answer = Api(admin).send("GET", f"invoices/{invoice.pk}/pdf")

    assert (page.status_code, answer.status_code) == (500, 500)
    assert [each.exc_info[0] for each in caplog.records if each.exc_info] == [Document.DoesNotExist] * 2


def test_services_raise_the_models_own_exception(admin):
    for model, call in [
        (Client, lambda: update_client(actor=admin, client_id=1, name="Gone")),
        (Rate, lambda: delete_rate(actor=admin, rate_id=1)),
        (Import, lambda: undo_import(actor=admin, import_id=1, now=timezone.now())),
        (Entry, lambda: delete_entry(actor=admin, entry_id=1)),
    ]:
        with pytest.raises(model.DoesNotExist) as raised:
            call()
        assert isinstance(raised.value, NotFound)


def test_an_entry_deleted_in_another_tab_is_not_found(firm, admin, project, as_):
    gone, browser = EntryFactory(member=admin, project=project).pk, as_(admin)
    delete_entry(actor=admin, entry_id=gone)

    responses = [
        browser.get(firm.url("time:log", again=gone)),
        browser.get(firm.url("time:preview", entry=gone)),
        browser.get(firm.url("time:tasks", entry=gone)),
        browser.post(firm.url("time:edit", gone)),
        browser.post(firm.url("time:delete", gone)),
        browser.post(firm.url("time:bulk_delete"), {"entry": gone}),
        Api(admin).send("DELETE", f"entries/{gone}"),
    ]

    assert [response.status_code for response in responses] == [404] * len(responses)


def test_a_timer_stopped_on_another_device_says_so(firm, admin, project, as_):
    timer = TimerFactory(member=admin, project=project)
    url, browser = firm.url("timers:discard", timer.pk), as_(admin)
    browser.post(url)

    again = browser.post(url, headers=HTMX)

    assert (again.status_code, again.text) == (404, "That timer has already been saved or discarded.")
    assert browser.post(url).status_code == 404
