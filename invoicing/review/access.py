"""Who may review which part of a draft."""

from dataclasses import dataclass

from django.db.models import Q, QuerySet

from invoicing.invoices.approval import project_ids_on
from invoicing.invoices.models import Invoice, ItemLink, Kind, Link, Status
from invoicing.invoices.queries import item_links_of, links_of
from invoicing.invoices.review_models import ReviewComment
from invup.db.finding import find
from invup.models import Member
from invup.refusals import Forbidden, Refusal
from invup.roles import Permission
from rates.queries import projects_managed_by


@dataclass(frozen=True)
class Part:
    """An invoice as one member may see it: all of it if they invoice, and else their projects' work."""

    invoice: Invoice
    is_whole: bool
    # The projects on it that the member manages.
    managed_ids: frozenset[int]
    # False where the firm hides rates from staff. An amount would give its rate away, so it is hidden too.
    shows_money: bool

    @property
    def links(self) -> QuerySet[Link]:
        links = links_of(self.invoice)
        return links if self.is_whole else links.filter(entry__project__in=self.managed_ids)

    @property
    def items(self) -> QuerySet[ItemLink]:
        items = item_links_of(self.invoice)
        return items if self.is_whole else items.filter(project__in=self.managed_ids)

    @property
    def comments(self) -> QuerySet[ReviewComment]:
        comments = self.invoice.comments.select_related("author").order_by("id")
        return (
            comments if self.is_whole else comments.filter(project_ids__contained_by=list(self.managed_ids))
        )


def reviewable_invoices(actor: Member) -> QuerySet[Invoice]:
    """Issued ones too, so that whoever comes too late can be told."""
    invoices = Invoice.objects.filter(firm=actor.firm, kind=Kind.INVOICE).select_related("client", "firm")
    if actor.can(Permission.INVOICE):
        return invoices
    if not (project_ids := list(projects_managed_by(actor).values_list("id", flat=True))):
        raise Forbidden("Only a project's managers, and those who work with invoices, review drafts.")
    return invoices.filter(pk__in=_holding(actor, project_ids))


def drafts_to_review(actor: Member) -> QuerySet[Invoice]:
    return reviewable_invoices(actor).filter(status=Status.DRAFT).order_by("-id")


def part_of(actor: Member, invoice_id: int, *, lock: bool = False) -> Part:
    """Once it is issued, it can only be read, and only by those who invoice."""
    invoices, is_whole = reviewable_invoices(actor), actor.can(Permission.INVOICE)
    invoice = find(invoices.select_for_update(of=["self"], no_key=True) if lock else invoices, pk=invoice_id)
    if not invoice.is_draft and (lock or not is_whole):
        raise Refusal("This draft has been issued, so its review is over.")
    managed = projects_managed_by(actor).filter(pk__in=project_ids_on(invoice))
    managed_ids = frozenset(managed.values_list("id", flat=True))
    return Part(invoice, is_whole, managed_ids, actor.can(Permission.SEE_OWN_RATES))


def _holding(actor: Member, project_ids: list[int]) -> QuerySet[Invoice]:
    time = Link.objects.filter(firm=actor.firm, entry__project__in=project_ids).values("line__invoice")
    items = ItemLink.objects.filter(firm=actor.firm, project__in=project_ids).values("line__invoice")
    return Invoice.objects.filter(Q(pk__in=time) | Q(pk__in=items), firm=actor.firm)
