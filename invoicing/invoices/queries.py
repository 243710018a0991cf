from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

from django.db.models import Case, Count, Exists, F, OuterRef, Q, QuerySet, Sum, When

from invoicing.invoices.models import Invoice, Kind, Line, Link, Status
from invoicing.invoices.states import BALANCE, STANDING, state_on
from invoicing.setup.queries import terms_for
from invup.models import Member
from invup.money import ZERO, exact_value, round_money
from invup.roles import Permission


def invoices_for(actor: Member) -> QuerySet[Invoice]:
    """Drafts first, then the newest."""
    actor.require(Permission.INVOICE)
    invoices = Invoice.objects.filter(firm=actor.firm).select_related("client", "firm")
    return invoices.order_by(F("issued_on").desc(nulls_first=True), "-sequence", "-id")


def invoices_on(actor: Member, today: date) -> QuerySet[Invoice]:
    """Each with its `state` on that day."""
    return invoices_for(actor).annotate(state=state_on(today))


def lock_invoice(actor: Member, invoice_id: int) -> Invoice:
    return invoices_for(actor).select_for_update(of=["self"], no_key=True).get(pk=invoice_id)


def lines_of(invoice: Invoice) -> QuerySet[Line]:
    """Each with `entry_count`."""
    return invoice.lines.annotate(entry_count=Count("links")).order_by("position")


def usual_tax_ids(invoice: Invoice) -> tuple[int, ...]:
    """What a new line carries."""
    last = invoice.lines.order_by("position").last()
    return (last or terms_for(invoice.firm, invoice.client)).tax_ids


def links_of(invoice: Invoice) -> QuerySet[Link]:
    return Link.objects.filter(firm=invoice.firm_id, line__invoice=invoice).order_by("date", "id")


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
    """A link in another currency is valued at its line's exchange rate."""
    groups = links.order_by().values_list("rate", "currency", "line__exchange_rate")
    rows = list(groups.annotate(Count("id"), Sum("seconds")))
    value = sum(
        (
            exact_value([(seconds, rate)]) * Fraction(1 if own == currency else exchange_rate)
            for rate, own, exchange_rate, _, seconds in rows
        ),
        Fraction(),
    )
    return LinkedTime(sum(row[3] for row in rows), sum(row[4] for row in rows), round_money(value, currency))


def freed_by(links: QuerySet[Link], currency: str) -> LinkedTime:
    """The time that releasing these links would make billable again."""
    others = Link.objects.filter(firm=OuterRef("firm"), entry=OuterRef("entry"), released=False)
    held_elsewhere = Exists(others.exclude(pk=OuterRef("pk")))
    return linked_time(links.filter(~held_elsewhere, released=False), currency)


def totals_by_currency(invoices: QuerySet[Invoice]) -> Sequence[dict[str, Any]]:
    """Credit notes count against the total, and void invoices add nothing."""
    signed = Case(When(kind=Kind.CREDIT_NOTE, then=-F("total")), default="total")
    standing = invoices.filter(~Q(status=Status.VOID)).order_by("currency").values("currency")
    return list(standing.annotate(amount=Sum(signed), owed=Sum(BALANCE, filter=STANDING, default=ZERO)))
