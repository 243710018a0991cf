"""Whether a draft has its managers' approval. Those who write hold the draft's lock."""

from collections.abc import Iterable
from hashlib import sha256

from django.utils import timezone

from invoicing.defaults.queries import settings_of
from invoicing.invoices.models import Invoice
from invoicing.invoices.queries import item_links_of, links_of
from invoicing.invoices.review_models import Review, ReviewState
from invup.audit.models import Area
from invup.audit.services import record
from invup.models import Member
from invup.notifications.services import notify, settle
from invup.refusals import Refusal
from rates.models import Project
from rates.queries import managerships_of

_DETAILS = (
    *("reference", "notes", "terms_days", "with_appendix", "with_receipts", "discount", "total"),
    *("subject", "period_start", "period_end", "language", "buyer_reference", "tax_exchange_rate"),
)
_LINE = ("id", "name", "quantity", "unit", "unit_price", "amount", "tax1", "tax2")


def fingerprint_of(invoice: Invoice) -> str:
    """Of the stored draft. It differs after any change that the client would see."""
    parts = (
        Invoice.objects.filter(firm=invoice.firm_id, pk=invoice.pk).values_list(*_DETAILS),
        invoice.lines.order_by("position").values_list(*_LINE),
        links_of(invoice).values_list("id", "description", "seconds", "rate", "source"),
        item_links_of(invoice).values_list("id", "name", "amount"),
    )
    return sha256(repr([list(rows) for rows in parts]).encode()).hexdigest()


def project_ids_on(invoice: Invoice) -> set[int]:
    time = links_of(invoice).exclude(entry=None).order_by().values_list("entry__project", flat=True)
    return set(time.union(item_links_of(invoice).order_by().values_list("project", flat=True)))


def projects_to_approve(invoice: Invoice) -> set[int]:
    """Those that stand in the way of issuing it. A project without a manager has nobody to approve it."""
    if not settings_of(invoice.firm).review_required:
        return set()
    managed = managerships_of(invoice.firm).filter(project__in=project_ids_on(invoice))
    approvals = invoice.reviews.filter(state=ReviewState.APPROVED)
    approved = {pk for ids in approvals.values_list("project_ids", flat=True) for pk in ids}
    return set(managed.values_list("project", flat=True)) - approved


def why_not_approved(invoice: Invoice) -> str:
    if not (needed := projects_to_approve(invoice)):
        return ""
    projects = Project.objects.filter(firm=invoice.firm_id, pk__in=needed).order_by("sort_name", "id")
    names = " and of ".join(project.name for project in projects)
    return f"A manager of {names} must approve this draft before it is issued."


def check_approved(invoice: Invoice) -> None:
    if obstacle := why_not_approved(invoice):
        raise Refusal(obstacle)


def mark_reviewed(invoice: Invoice) -> None:
    if not invoice.has_review:
        invoice.has_review = True
        invoice.save(update_fields=["has_review"])


def ask_managers(actor: Member, invoice: Invoice, managers: Iterable[Member]) -> None:
    mark_reviewed(invoice)
    asked = {"state": ReviewState.WAITING, "sent_by": actor if actor.pk else None}
    for manager in managers:
        Review.objects.update_or_create(
            firm=actor.firm, invoice=invoice, manager=manager, defaults=asked | {"changed_at": timezone.now()}
        )
        record(actor, Area.INVOICE, f"Sent {invoice} to {manager} for review", invoice)
        if manager != actor:
            tell(invoice, [manager], f"{actor.name} asks you to review {invoice} for {invoice.client}")


def withdraw_outdated_approvals(invoice: Invoice) -> None:
    if not invoice.has_review:
        return
    if not (approvals := list(invoice.reviews.filter(state=ReviewState.APPROVED).select_related("manager"))):
        return
    now = fingerprint_of(invoice)
    for review in (each for each in approvals if each.fingerprint != now):
        review.state, review.changed_at = ReviewState.WITHDRAWN, timezone.now()
        review.save(update_fields=["state", "changed_at"])
        record(
            invoice.firm, Area.INVOICE, f"A change withdrew {review.manager}'s approval of {invoice}", invoice
        )
        tell(invoice, [review.manager], f"{invoice} for {invoice.client} has changed since you approved it")


def end_review(invoice: Invoice) -> None:
    """The draft is being issued or deleted, so nothing about it waits for anyone."""
    if invoice.has_review:
        settle_for(invoice, Member.objects.filter(firm=invoice.firm_id))


def settle_for(invoice: Invoice, members: Iterable[Member]) -> None:
    settle(invoice.firm, members, path=invoice.firm.url("reviews:show", invoice.pk))


def tell(invoice: Invoice, members: Iterable[Member], title: str) -> None:
    notify(invoice.firm, members, title=title, path=invoice.firm.url("reviews:show", invoice.pk))
