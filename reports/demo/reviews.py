"""A draft that has been reviewed in part, and waits for its manager."""

from datetime import date

from invoicing.billing.selection import Selection
from invoicing.billing.services import create_invoice
from invoicing.invoices.queries import links_of
from invoicing.review.entries import review_entry
from invoicing.review.services import add_comment, send_for_review
from invoicing.rules.grouping import Grouping
from reports.demo.setup import Demo
from timeentries.filtering.filters import EntryFilter


def review_a_draft(demo: Demo, last_day: date) -> None:
    actor, project = demo.members["Abe Sample"], demo.projects["Due diligence"]
    assert project.client is not None
    time = EntryFilter(date_from=last_day.replace(day=1), date_to=last_day, project_ids=(project.pk,))
    draft = create_invoice(actor=actor, selection=Selection(project.client, Grouping.MEMBER, time))
    first, second = (
        links_of(draft).order_by("line__position", "date", "id").values_list("entry", "seconds")[:2]
    )
    review_entry(
        actor=actor,
        invoice_id=draft.pk,
        entry_id=first[0],
        seconds=first[1] // 120 * 60,
        description="Review of the supplier contracts in the data room",
    )
    review_entry(actor=actor, invoice_id=draft.pk, entry_id=second[0], no_charge=True)
    add_comment(actor=actor, invoice_id=draft.pk, text="I took off the time that we spent finding our way.")
    send_for_review(actor=actor, invoice_id=draft.pk)
