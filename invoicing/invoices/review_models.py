"""What managers say of a draft."""

from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models import Q
from django.utils import timezone

from invoicing.invoices import triggers
from invoicing.invoices.models import Invoice
from invup.models import Member
from invup.tenancy.models import FirmKey, FirmModel

COMMENT_LENGTH = 2000


class ReviewState(models.TextChoices):
    WAITING = "waiting"
    APPROVED = "approved"
    WITHDRAWN = "withdrawn", "Changed since approval"


class Review(FirmModel):
    """One manager's verdict on their projects' part of a draft."""

    invoice = FirmKey(Invoice, models.CASCADE, related_name="reviews")
    manager = FirmKey(Member, related_name="+")
    state = models.CharField(max_length=10, choices=ReviewState, default=ReviewState.WAITING)
    # Empty when Invup sent it, or the manager approved it unasked.
    sent_by = FirmKey(Member, null=True, blank=True, related_name="+")
    changed_at = models.DateTimeField(default=timezone.now)
    # What was approved: which projects, and the draft as it was then.
    project_ids = ArrayField(models.BigIntegerField(), default=list, blank=True)
    fingerprint = models.CharField(max_length=64, blank=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["firm", "invoice", "manager"], name="review_one_per_manager"),
            models.CheckConstraint(
                condition=~Q(state=ReviewState.APPROVED) | ~Q(fingerprint=""),
                name="approval_names_what_was_approved",
            ),
        ]
        triggers = [triggers.part_of_invoice()]


class ReviewComment(FirmModel):
    """Within the firm. The client never sees it."""

    invoice = FirmKey(Invoice, models.CASCADE, related_name="comments")
    author = FirmKey(Member, related_name="+")
    text = models.TextField("comment", max_length=COMMENT_LENGTH)
    created_at = models.DateTimeField(default=timezone.now)
    # A manager reads it only if they manage all of these.
    project_ids = ArrayField(models.BigIntegerField(), default=list, blank=True)

    class Meta:
        indexes = [models.Index(fields=["firm", "invoice"], name="comment_by_invoice")]
