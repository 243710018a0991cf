from functools import partial

import pytest

from invoicing.invoices.models import Invoice, Link
from invup.refusals import Refusal
from tests.factories import EntryFactory, InvoiceFactory
from tests.invoicing.actions import issue
from tests.threads import race
from timeentries.models import Entry
from timeentries.services import edit_entry

pytestmark = pytest.mark.django_db(transaction=True)


def test_twenty_drafts_issued_at_once_get_1_to_20(firm, accountant, customer, project):
    drafts = []
    for _ in range(20):
        EntryFactory(member=accountant, project=project)
        drafts.append(InvoiceFactory(actor=accountant, client=customer))

    results = race(firm, [partial(issue, accountant, invoice) for invoice in drafts])

    assert sorted(invoice.number for invoice in results) == [f"{number:04}" for number in range(1, 21)]


def test_twenty_wizards_on_the_same_entries_give_one_invoice(firm, accountant, customer, project):
    for _ in range(5):
        EntryFactory(member=accountant, project=project)

    results = race(firm, [partial(InvoiceFactory, actor=accountant, client=customer)] * 20)

    assert [result for result in results if not isinstance(result, Refusal)] == [Invoice.objects.get()]
    assert Link.objects.count() == 5


def test_an_edit_that_races_the_wizard_is_billed_or_refused(firm, accountant, customer, project):
    entries = [EntryFactory(member=accountant, project=project) for _ in range(8)]
    edits = [partial(edit_entry, actor=accountant, entry_id=entry.pk, seconds=60) for entry in entries]

    race(firm, [*edits[:4], partial(InvoiceFactory, actor=accountant, client=customer), *edits[4:]])

    assert dict(Link.objects.values_list("entry", "seconds")) == dict(
        Entry.objects.values_list("id", "seconds")
    )
