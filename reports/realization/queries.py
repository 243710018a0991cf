"""How much of the work's value was billed, and how much of that was received."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from datetime import timedelta
from decimal import Decimal
from fractions import Fraction
from itertools import groupby
from operator import attrgetter
from typing import Any, NamedTuple

from django.db.models import BooleanField, ExpressionWrapper, F, Q, Sum

from invoicing.invoices.models import Invoice, Line
from invoicing.ledger.managers import managers_by_project
from invoicing.ledger.models import BILLED, Allocation, WorkKind
from invoicing.payments.models import Payment
from invup.models import Firm, Member
from invup.money import ZERO, Money, round_to
from invup.refusals import Invalid
from invup.roles import Permission
from invup.text import formats
from invup.text.strings import sort_key
from rates.models import Client, Project
from reports.realization.filters import BilledFilter
from reports.realization.receipts import parts_paid, received_for

GROUPINGS = ("client", "project", "member", "manager", "invoice")


@dataclass
class Figures:
    currency: str
    seconds: int = 0
    worked: Decimal = ZERO
    billed: Decimal = ZERO
    # The part of `billed` that has no work behind it.
    fees: Decimal = ZERO
    received: Decimal = ZERO

    def add(self, other: "Figures") -> None:
        self.seconds += other.seconds
        self.worked += other.worked
        self.billed += other.billed
        self.fees += other.fees
        self.received += other.received

    @property
    def realization(self) -> Decimal | None:
        return _percent(self.billed - self.fees, self.worked)

    @property
    def collection(self) -> Decimal | None:
        return _percent(self.received, self.billed)

    @property
    def money(self) -> dict[str, Money]:
        names = ("worked", "billed", "fees", "received")
        return {name: Money.rounded(Fraction(getattr(self, name)), self.currency) for name in names}


def _percent(part: Decimal, whole: Decimal) -> Decimal | None:
    return round_to(Fraction(part) * 100 / Fraction(whole), 1) if whole > 0 else None


class Row(NamedTuple):
    # None for what has no such record.
    key: int | None
    name: str
    detail: str
    figures: Figures


class Realization(NamedTuple):
    # The home currency first, and within each currency the most billed.
    rows: list[Row]
    totals: list[Figures]


def realization(actor: Member, wanted: BilledFilter, by: str = "client") -> Realization:
    actor.require(Permission.INVOICE)
    if by not in GROUPINGS:
        raise Invalid(f"Group by one of {', '.join(GROUPINGS)}.", field="by")
    firm = actor.firm
    managers = managers_by_project(firm)
    sums: dict[tuple[int | None, str], Figures] = {}
    for place, figures in _figures_by_place(firm, wanted):
        manager_id = managers.get(place.project)
        if wanted.takes_manager(manager_id):
            key = manager_id if by == "manager" else getattr(place, by)
            sums.setdefault((key, place.currency), Figures(place.currency)).add(figures)

    names = _names(firm, by, {key for key, _ in sums if key})
    rows = [Row(key, *names[key], figures) for (key, _), figures in sums.items()]
    rows.sort(key=lambda row: (-row.figures.billed, sort_key(row.name), row.key or 0))
    rows.sort(key=lambda row: (row.figures.currency != firm.currency, row.figures.currency))
    totals: dict[str, Figures] = {}
    for *_, figures in rows:
        totals.setdefault(figures.currency, Figures(figures.currency)).add(figures)
    return Realization(rows, list(totals.values()))


def _figures_by_place(firm: Firm, wanted: BilledFilter) -> Iterator[tuple[Any, Figures]]:
    """What was received in the period is what had been by its end, less what had been before it."""
    first, last = wanted.days
    invoice_ids = _invoices_that_moved(firm, wanted)
    places = _places(firm, invoice_ids, wanted)
    invoice_ids |= {place.deposit for place in places if place.deposit}
    paid_before, paid_by_end = (parts_paid(firm, invoice_ids, day) for day in (first - timedelta(1), last))
    for _, of_invoice in groupby(places, attrgetter("invoice")):
        own = list(of_invoice)
        if not (work := [place for place in own if place.kind != WorkKind.DEPOSIT]):
            continue
        received = zip(
            _received(own, "before", paid_before), _received(own, "by_end", paid_by_end), strict=True
        )
        for place, (before, by_end) in zip(work, received, strict=True):
            billed = place.by_end - place.before
            if place.is_wanted and (place.time or place.value or billed or by_end != before):
                fees = billed if place.kind == WorkKind.FEE else ZERO
                yield (
                    place,
                    Figures(place.currency, int(place.time), place.value, billed, fees, by_end - before),
                )


def _received(places: list[Any], column: str, paid: dict[int, Fraction]) -> list[Decimal]:
    billed, deducted = [], defaultdict[int, Decimal](Decimal)
    for place in places:
        if place.kind != WorkKind.DEPOSIT:
            billed.append(getattr(place, column))
        elif place.deposit:
            deducted[place.deposit] -= getattr(place, column)
    return received_for(billed, paid[places[0].invoice], deducted, paid, places[0].currency)


def _invoices_that_moved(firm: Firm, wanted: BilledFilter) -> set[int]:
    """Issued, credited, voided, paid or unpaid in the period, or deducting a deposit that was."""
    days = wanted.days
    allocated = Allocation.objects.filter(firm=firm, dated_on__range=days)
    paid = Payment.objects.filter(Q(paid_on__range=days) | Q(counts_until__range=days), firm=firm)
    if wanted.client_ids:
        allocated = allocated.filter(client__in=wanted.client_ids)
        paid = paid.filter(invoice__client__in=wanted.client_ids)
    moved = set(
        allocated.values_list("line__invoice", flat=True).union(paid.values_list("invoice").order_by())
    )
    return moved | set(Line.objects.filter(firm=firm, deducts__any=moved).values_list("invoice", flat=True))


def _places(firm: Firm, invoice_ids: Collection[int], wanted: BilledFilter) -> list[Any]:
    """All of each invoice's, in a fixed order, so that a payment divides alike under every filter."""
    first, last = wanted.days
    within = Q(dated_on__gte=first)
    keys = ("invoice", "kind", "project", "member", "service", "deposit", "client", "currency")
    allocations = Allocation.objects.filter(
        firm=firm, line__firm=firm, line__invoice__any=invoice_ids, dated_on__lte=last
    ).annotate(
        invoice=F("line__invoice"),
        deposit=F("line__deducts"),
        is_wanted=ExpressionWrapper(BILLED & wanted.of_allocations, BooleanField()),
    )
    sums = {
        "before": Sum("amount", filter=~within, default=ZERO),
        "by_end": Sum("amount"),
        "time": Sum("seconds", filter=within, default=0),
        "value": Sum("worked", filter=within, default=ZERO),
    }
    grouped = allocations.values(*keys, "is_wanted").annotate(**sums)
    order = [f"{key}_id" if key in ("project", "member", "service") else key for key in keys[:6]]
    return list(grouped.values_list(*keys, "is_wanted", *sums, named=True).order_by(*order))


def _names(firm: Firm, by: str, ids: Collection[int]) -> dict[int | None, tuple[str, str]]:
    """Each with what tells two of one name apart."""
    named: Iterable[tuple[int, str, str | None]]
    if by == "invoice":
        invoices = Invoice.objects.filter(firm=firm, pk__any=ids)
        found = invoices.values_list("id", "number", "client__name", "issued_on")
        named = ((pk, number, f"{client}, {formats.day(day)}") for pk, number, client, day in found if day)
    elif by == "project":
        named = Project.objects.filter(firm=firm, pk__any=ids).values_list("id", "name", "client__name")
    else:
        model = Client if by == "client" else Member
        named = (
            (pk, name, "")
            for pk, name in model.objects.filter(firm=firm, pk__any=ids).values_list("id", "name")
        )
    return {None: (f"No {by}", ""), **{pk: (name, detail or "") for pk, name, detail in named}}
