"""Sending a draft to its managers, commenting on it and approving it."""

from collections.abc import Collection

from django.db import transaction
from django.utils import timezone

from invoicing.invoices.approval import (
    ask_managers,
    fingerprint_of,
    mark_reviewed,
    project_ids_on,
    settle_for,
    tell,
)
from invoicing.invoices.review_models import COMMENT_LENGTH, Review, ReviewComment, ReviewState
from invoicing.review.access import Part, part_of
from invup.audit.models import Area
from invup.audit.services import record
from invup.db.validation import cleaned
from invup.models import Member
from invup.refusals import Forbidden, Invalid, Refusal
from invup.roles import Permission
from invup.text import formats
from rates.queries import managers_of


class DraftChanged(Refusal):
    """It is no longer the draft that the manager looked at."""


@transaction.atomic
def send_for_review(*, actor: Member, invoice_id: int, manager_ids: Collection[int] | None = None) -> None:
    """By default to every manager of its projects. An approval that still stands is left alone."""
    actor.require(Permission.INVOICE)
    invoice = part_of(actor, invoice_id, lock=True).invoice
    managers = list(managers_of(actor.firm, project_ids_on(invoice)))
    if manager_ids is not None:
        managers = [manager for manager in managers if manager.pk in manager_ids]
        if not managers or len(managers) < len(set(manager_ids)):
            raise Invalid("Choose from the managers of this draft's projects.", field="manager_ids")
    if not managers:
        raise Refusal("No project on this draft has a manager. An admin can name one on the project's page.")
    approvers = set(invoice.reviews.filter(state=ReviewState.APPROVED).values_list("manager", flat=True))
    if not (waiting := [manager for manager in managers if manager.pk not in approvers]):
        raise Refusal("They have already approved this draft as it is now.")
    ask_managers(actor, invoice, waiting)


@transaction.atomic
def approve_draft(*, actor: Member, invoice_id: int, fingerprint: str | None = None) -> Review:
    """For the projects that the actor manages. With a `fingerprint`, only if the draft is still that one."""
    part = part_of(actor, invoice_id, lock=True)
    invoice, now = part.invoice, fingerprint_of(part.invoice)
    if not part.managed_ids:
        raise Forbidden("Only a manager of one of its projects can approve this draft.")
    if fingerprint not in (None, now):
        raise DraftChanged("The draft has changed since you opened it. Check it again before you approve it.")
    review = invoice.reviews.filter(manager=actor).first() or Review(
        firm=actor.firm, invoice=invoice, manager=actor
    )
    if review.state == ReviewState.APPROVED and part.managed_ids <= set(review.project_ids):
        return review
    review.state, review.changed_at = ReviewState.APPROVED, timezone.now()
    review.project_ids, review.fingerprint = sorted(part.managed_ids), now
    review.save()
    mark_reviewed(invoice)
    record(actor, Area.INVOICE, f"Approved {invoice}", invoice)
    settle_for(invoice, [actor])
    tell(invoice, _senders(actor, part), f"{actor.name} approved {invoice} for {invoice.client}")
    return review


@transaction.atomic
def add_comment(*, actor: Member, invoice_id: int, text: str) -> ReviewComment:
    """Every manager of the draft can read a comment by someone who invoices."""
    part = part_of(actor, invoice_id, lock=True)
    invoice = part.invoice
    comment = ReviewComment(
        firm=actor.firm,
        invoice=invoice,
        author=actor,
        project_ids=[] if part.is_whole else sorted(part.managed_ids),
        **cleaned(ReviewComment, {"text": text}),
    )
    if len(comment.text) > COMMENT_LENGTH:
        raise Invalid(f"Keep it to {formats.number(COMMENT_LENGTH)} characters.", field="text")
    comment.save()
    mark_reviewed(invoice)
    record(actor, Area.INVOICE, f"Commented on {invoice}", invoice)
    readers = _senders(actor, part)
    if part.is_whole:
        asked = managers_of(actor.firm, project_ids_on(invoice)).filter(
            pk__in=invoice.reviews.values("manager")
        )
        readers += asked.exclude(pk=actor.pk)
    tell(invoice, readers, f"{actor.name} commented on {invoice} for {invoice.client}")
    return comment


def _senders(actor: Member, part: Part) -> list[Member]:
    """Whoever asked for its reviews or, if Invup did, all who invoice."""
    ids = set(part.invoice.reviews.values_list("sent_by", flat=True))
    members = Member.objects.filter(firm=actor.firm).exclude(pk=actor.pk).select_related("firm")
    return [each for each in members if (None in ids or each.pk in ids) and each.can(Permission.INVOICE)]
