from collections import Counter, defaultdict
from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple, TypeVar

from django.contrib.postgres.expressions import ArraySubquery
from django.db.models import Case, Count, Exists, F, IntegerField, OuterRef, Q, QuerySet, Subquery, Sum, When
from django.db.models.functions import Coalesce
from django.db.models.lookups import Exact

from invoicing.defaults.queries import terms_for
from invoicing.invoices.deposit_balances import is_cancelled
from invoicing.invoices.models import BALANCE, SIGNED_TOTAL, STANDING, Invoice, ItemLink, Line, Link, Status
from invoicing.invoices.states import state_on
from invoicing.sources.registry import count_items
from invup.db.finding import find
from invup.models import Member
from invup.money import SECONDS_PER_HOUR, ZERO, Money, round_money
from invup.roles import Permission
from rates.models import Client
from timeentries.models import BILLED_TIME, Entry

_AnyLink = TypeVar("_AnyLink", Link, ItemLink)


def invoices_for(actor: Member) -> QuerySet[Invoice]:
    """Drafts first, then the newest."""
    actor.require(Permission.INVOICE)
    invoices = Invoice.objects.filter(firm=actor.firm).select_related("client", "firm")
    return invoices.order_by(F("issued_on").desc(nulls_first=True), "-sequence", "-id")


def invoices_on(actor: Member, today: date) -> QuerySet[Invoice]:
    """Each with its `state` on that day."""
    return invoices_for(actor).annotate(state=state_on(today))


def lock_invoice(actor: Member, invoice_id: int) -> Invoice:
    return find(invoices_for(actor).select_for_update(of=["self"], no_key=True), pk=invoice_id)


def lines_of(invoice: Invoice) -> QuerySet[Line]:
    """Each with `entry_count`."""
    return invoice.lines.annotate(entry_count=Count("links")).order_by("position")


def with_item_sources(lines: QuerySet[Line]) -> QuerySet[Line]:
    """Each with `item_sources`, which names the source of each milestone or expense that it billed."""
    links = ItemLink.objects.filter(firm=OuterRef("firm"), line=OuterRef("pk"))
    return lines.annotate(item_sources=ArraySubquery(links.values("source")))


def usual_tax_ids(invoice: Invoice) -> tuple[int, ...]:
    """What a new line carries."""
    last = invoice.lines.filter(deducts=None).order_by("position").last()
    return (last or terms_for(invoice.firm, invoice.client)).tax_ids


def links_of(invoice: Invoice) -> QuerySet[Link]:
    return Link.objects.filter(firm=invoice.firm_id, line__invoice=invoice).order_by("date", "id")


def item_links_of(invoice: Invoice) -> QuerySet[ItemLink]:
    return ItemLink.objects.filter(firm=invoice.firm_id, line__invoice=invoice).order_by("date", "id")


def is_typed(line: Line) -> bool:
    """It bills no entry or item, and is no deposit."""
    if line.deducts_id or line.invoice.is_deposit:
        return False
    return not any(links.filter(firm=line.firm_id).exists() for links in (line.links, line.item_links))


def releasable_links(document: Invoice) -> QuerySet[Link]:
    return _releasable(document, links_of(document.corrects or document))


def releasable_items(document: Invoice) -> QuerySet[ItemLink]:
    return _releasable(document, item_links_of(document.corrects or document))


def _releasable(document: Invoice, links: QuerySet[_AnyLink]) -> QuerySet[_AnyLink]:
    """What a credit note took back, or all of an invoice's notes, and the invoice still holds."""
    held = links.filter(released=False)
    if document.corrects:
        return held.filter(credited_by=document)
    # Credits of an amount name no time, but have taken back all of it once they cancel the invoice.
    return held if is_cancelled(document) else held.exclude(credited_by=None)


def with_included_part(links: QuerySet[Link]) -> QuerySet[Any]:
    """Each with `included`: the seconds that it leaves out of an entry that crosses a retainer's limit."""
    whole = Entry.objects.filter(firm=OuterRef("firm"), pk=OuterRef("entry")).values_list(BILLED_TIME)
    beyond = Subquery(whole) - F("covered_seconds")
    crosses = Q(Exact(Coalesce("drafted_seconds", "seconds"), beyond), covered_seconds__gt=0)
    return links.annotate(
        included=Case(When(crosses, then="covered_seconds"), default=0, output_field=IntegerField())
    )


def links_to_entry(actor: Member, entry_id: int) -> QuerySet[Link]:
    actor.require(Permission.INVOICE)
    return (
        Link.objects.filter(firm=actor.firm, entry=entry_id).select_related("line__invoice").order_by("-id")
    )


class LinkedTime(NamedTuple):
    entries: int
    seconds: int
    value: Decimal


def linked_time(links: QuerySet[Link], currency: str) -> LinkedTime:
    """Rounded for each line, as the invoice is. Another currency is valued at its line's exchange rate."""
    lines = links.order_by().values_list("line", "currency", "line__exchange_rate", "day_seconds")
    rows = list(lines.annotate(Count("id"), time=Sum("seconds"), worth=Sum(F("rate") * F("seconds"))))
    parts = defaultdict(list)
    for line_id, own, rate, day_seconds, _, _, worth in rows:
        parts[line_id, 1 if own == currency else rate].append((worth, day_seconds or SECONDS_PER_HOUR))
    # Of thousands of lines by entry, most are worth the same as another.
    alike = Counter((tuple(own), rate) for (_, rate), own in parts.items())
    values = (
        round_money(sum(Fraction(worth) / seconds for worth, seconds in own) * Fraction(rate), currency)
        * count
        for (own, rate), count in alike.items()
    )
    return LinkedTime(sum(row[4] for row in rows), sum(row[5] for row in rows), sum(values, ZERO))


def whole_time(links: QuerySet[Link], currency: str) -> LinkedTime:
    """`linked_time`, with all the seconds of an entry that crosses a retainer's limit."""
    time = linked_time(links, currency)
    crossing = with_included_part(links.filter(covered_seconds__gt=0))
    return time._replace(seconds=time.seconds + crossing.aggregate(sum=Sum("included", default=0))["sum"])


def freed_by(links: QuerySet[Link], currency: str) -> LinkedTime:
    """The time that releasing these links would make billable again."""
    others = Link.objects.filter(firm=OuterRef("firm"), entry=OuterRef("entry"), released=False)
    held_elsewhere = Exists(others.exclude(pk=OuterRef("pk")))
    return whole_time(links.filter(~held_elsewhere, released=False), currency)


def items_freed_by(links: QuerySet[ItemLink]) -> str:
    """In words, and empty for none."""
    return count_items(links.filter(released=False).values_list("source", flat=True))


class InvoiceSums(NamedTuple):
    total: Money
    owed: Money


def sums_by_currency(invoices: QuerySet[Invoice]) -> list[InvoiceSums]:
    """Credit notes count against the total, and void invoices add nothing."""
    standing = invoices.filter(~Q(status=Status.VOID)).order_by("currency").values("currency")
    rows = standing.annotate(amount=Sum(SIGNED_TOTAL), owed=Sum(BALANCE, filter=STANDING, default=ZERO))
    return [
        InvoiceSums(Money(row["amount"], row["currency"]), Money(row["owed"], row["currency"]))
        for row in rows
    ]


def totals_by_currency(invoices: QuerySet[Invoice]) -> Sequence[dict[str, Any]]:
    """`sums_by_currency`, for programs that expect `Decimal`."""
    return [
        {"currency": total.code, "amount": total.amount, "owed": owed.amount}
        for total, owed in sums_by_currency(invoices)
    ]


def on_account_of(client: Client) -> list[Money]:
    """What the firm now holds for the client, in each currency."""
    held = client.remittances.filter(firm=client.firm_id, unallocated__gt=0).order_by("currency")
    return [Money(amount, code) for code, amount in held.values_list("currency").annotate(Sum("unallocated"))]


def on_account_for(invoice: Invoice) -> Money:
    """What the client has on account that could pay this invoice."""
    held = (money for money in on_account_of(invoice.client) if money.code == invoice.currency)
    return next(held, Money(ZERO, invoice.currency))
