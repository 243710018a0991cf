from datetime import date

import pytest

from invoicing.invoices.models import Link
from invup.audit.models import AuditEvent
from invup.models import Member
from invup.refusals import Forbidden, Refusal
from rates.models import Client
from tests.factories import InvoiceFactory
from tests.imports import trackers
from tests.imports.files import NOW, bring_in, close_week, harvest
from tests.invoicing import actions
from tests.rows import configure
from timeentries.imports.undoing import undo_import
from timeentries.models import Entry, EntryTopic


def undo(actor, done):
    return undo_import(actor=actor, import_id=done.pk, now=NOW)


def test_undoing_deletes_only_that_imports_entries_and_frees_its_rows(as_, firm, admin):
    other, done = bring_in(admin, harvest({})), bring_in(admin, trackers.TOGGL_CLASSIC)
    configure(firm, locked_until=date(2026, 3, 2))
    browser, url = as_(admin), firm.url("imports:undo", done.pk)
    assert "Deletes 3 entries" in browser.get(url).text
    assert "This import was undone" in browser.post(url, follow=True).text
    assert (Entry.objects.get().imported_by, EntryTopic.objects.count()) == (other, 0)
    assert AuditEvent.objects.latest("id").summary == (
        "Undid the import of time.csv, deleting 3 entries, though a lock date covers 1 of them"
    )
    assert browser.post(url).status_code == 409
    assert bring_in(admin, trackers.TOGGL_CLASSIC).entries_created == 3


def test_an_invoice_stands_in_the_way_until_it_is_void(admin):
    done = bring_in(admin, harvest({}, {"Client": "Cedar Example"}))
    invoice = InvoiceFactory(actor=admin, client=Client.objects.get(name="Cedar Example"), issued=True)
    with pytest.raises(Refusal, match="an invoice holds 1 of its entries"):
        undo(admin, done)
    actions.void(admin, invoice)
    assert (undo(admin, done), Link.objects.get().entry) == (2, None)


def test_a_closed_week_or_a_low_role_stands_in_the_way(firm, admin, accountant):
    done = bring_in(admin, harvest({}))
    configure(firm, approvals_required=True)
    close_week(Member.objects.get(name="Robin Sample"))
    with pytest.raises(Refusal, match=r"time of Robin Sample\. The week of .* is submitted"):
        undo(admin, done)
    with pytest.raises(Forbidden):
        undo(accountant, done)
    assert Entry.objects.count() == 1
