"""What a review shows. For a manager, nothing here comes from another project."""

from collections import defaultdict
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, NamedTuple

from django.db.models import OuterRef, QuerySet, Subquery

from invoicing.invoices.models import Invoice, ItemLink, Line, Link
from invoicing.invoices.queries import item_links_of, links_of
from invoicing.invoices.review_models import Review
from invoicing.review.access import Part, drafts_to_review
from invoicing.review.replanning import plan_line, time_on, write_down
from invup.models import Member
from invup.money import ZERO, Money, multiply

SHARED = "Part of a line that is shared with other projects"


class SeenLine(NamedTuple):
    id: int
    name: str
    money: Money


@dataclass(frozen=True)
class Summary:
    lines: dict[int, SeenLine]
    subtotal: Money
    write_down: Money


def drafts_with_own_state(actor: Member) -> QuerySet[Any]:
    own = Review.objects.filter(firm=actor.firm, invoice=OuterRef("pk"), manager=actor)
    return drafts_to_review(actor).annotate(own_state=Subquery(own.values("state")))


def summary_of(part: Part) -> Summary:
    invoice = part.invoice
    lines = _whole_lines(invoice) if part.is_whole else _own_lines(part)
    return Summary(
        {line.id: line for line in lines},
        Money(sum((line.money.amount for line in lines), ZERO), invoice.currency),
        written_down(invoice, part.links),
    )


def written_down(invoice: Invoice, links: QuerySet[Link]) -> Money:
    return Money(write_down(invoice, links), invoice.currency)


def entries_in(part: Part) -> QuerySet[Link]:
    return part.links.select_related("entry").order_by("line__position", "date", "id")


def items_by_line(part: Part) -> dict[int, list[ItemLink]]:
    items = defaultdict(list)
    for item in part.items:
        items[item.line_id].append(item)
    return items


def reviews_of(invoice: Invoice) -> QuerySet[Review]:
    return invoice.reviews.select_related("manager").order_by("id")


def reviews_seen_by(actor: Member, part: Part) -> QuerySet[Review]:
    reviews = reviews_of(part.invoice)
    return reviews if part.is_whole else reviews.filter(manager=actor)


def _whole_lines(invoice: Invoice) -> list[SeenLine]:
    return [SeenLine(line.pk, line.name, line.money) for line in invoice.lines.order_by("position")]


def _own_lines(part: Part) -> list[SeenLine]:
    """A line that other projects share could name them, and its amount includes theirs."""
    invoice, time, items = part.invoice, time_on(part.links), items_by_line(part)
    shared = {
        *links_of(invoice).exclude(entry__project__in=part.managed_ids).values_list("line", flat=True),
        *item_links_of(invoice).exclude(project__in=part.managed_ids).values_list("line", flat=True),
    }

    def share_of(line: Line) -> Decimal:
        if line.pk in time.by_line:
            return plan_line(line, time.by_line[line.pk], time.names).figures.amount
        worth = sum((item.amount for item in items[line.pk]), ZERO)
        return multiply(worth, line.exchange_rate or Decimal(1), invoice.currency)

    return [
        SeenLine(line.pk, SHARED, Money(share_of(line), invoice.currency))
        if line.pk in shared
        else SeenLine(line.pk, line.name, line.money)
        for line in invoice.lines.filter(pk__any=[*time.by_line, *items]).order_by("position")
    ]
