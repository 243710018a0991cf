"""Short ways to review a draft."""

from invoicing.review.access import part_of
from invoicing.review.entries import hold_entry, review_entry
from invoicing.review.queries import summary_of
from invoicing.review.services import approve_draft
from invoicing.verify.queries import verify_books
from rates.models import ProjectManager
from tests.factories import MemberFactory

TYPO, MENDED = "Drafting the contarct", "Drafting the agreement"


def manager_of(project, name):
    member = MemberFactory(firm=project.firm, name=name)
    ProjectManager.objects.create(firm=project.firm, project=project, member=member)
    return member


def review(actor, draft, entry, minutes=None, **changes):
    """Returns the draft's new total."""
    seconds = None if minutes is None else minutes * 60
    review_entry(actor=actor, invoice_id=draft.pk, entry_id=entry.pk, seconds=seconds, **changes)
    return total_of(draft)


def hold(actor, draft, entry, **options):
    hold_entry(actor=actor, invoice_id=draft.pk, entry_id=entry.pk, **options)
    return total_of(draft)


def approve(actor, draft, **options):
    return approve_draft(actor=actor, invoice_id=draft.pk, **options)


def total_of(draft):
    draft.refresh_from_db()
    return draft.total


def write_down(actor, draft):
    return summary_of(part_of(actor, draft.pk)).write_down.amount


def faults(firm):
    return [fault.message for verdict in verify_books(firm) for fault in verdict.faults]
