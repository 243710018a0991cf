"""Rate rows as a member may see them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.db.models import Case, F, Q, QuerySet, When

from invup.models import Firm, Member
from invup.money import rate_per
from invup.roles import Permission
from rates.book import Kind, RateBook, RateRow
from rates.chain import LEVELS, PARTS, Scope, Source
from rates.editing.history import KINDS
from rates.models import Client, Project, Rate, at_levels
from rates.pages.matrix.reach import Reach
from rates.pages.rate_forms.forms import RateInput
from rates.pages.rate_forms.hints import in_force
from rates.queries import load_rate_book
from rates.units import RateUnit

BROADEST_FIRST = list(reversed(LEVELS))
_READING_ORDER = ("client", "project", "service", "member", "grade")


def rates_of(actor: Member) -> QuerySet[Rate]:
    actor.require(Permission.SEE_ALL_TIME)
    rates = Rate.objects.filter(firm=actor.firm).select_related(*PARTS, "project__client")
    if not actor.can(Permission.SEE_COSTS):
        rates = rates.exclude(bill_rate=None)
    return rates.order_by(
        Case(*(When(at_levels([level]), then=rank) for rank, level in enumerate(BROADEST_FIRST))),
        *(f"{part}{column}" for part in _READING_ORDER for column in ("__sort_name", "_id")),
        Case(When(currency=actor.firm.currency, then=0), default=1),
        "currency",
        "-unit",
        F("effective_from").desc(nulls_last=True),
    )


def narrowed(rates: QuerySet[Rate], filters: dict[str, object]) -> QuerySet[Rate]:
    """A client's rates include those of its projects."""
    chosen = {name: value for name, value in filters.items() if value}
    if level := chosen.pop("level", None):
        rates = rates.filter(at_levels([Source(str(level))]))
    if client := chosen.pop("client", None):
        rates = rates.filter(Q(client=client) | Q(project__client=client))
    return rates.filter(**chosen)


@dataclass(frozen=True)
class RateLine:
    """Holds no cost for a member who may not see one."""

    row: RateRow
    level: Source
    title: str
    names: list[str]
    projects_client: str
    status: str
    # Why it cannot apply, although today is one of its days.
    reason: str = ""


def lines_of(actor: Member, rates: Sequence[Rate], today: date) -> list[RateLine]:
    book = load_rate_book(
        actor.firm,
        member_ids={rate.member_id for rate in rates if rate.member_id},
        project_ids={rate.project_id for rate in rates if rate.project_id},
    )
    reach, lines = Reach(actor.firm), []
    for rate in rates:
        row = rate.row if actor.can(Permission.SEE_COSTS) else rate.row._replace(cost_rate=None)
        client = rate.project.client if rate.project else None
        status, reason = _status(book, reach, rate, row, today)
        lines.append(
            RateLine(row, rate.level, rate.title, rate.names, client.name if client else "", status, reason)
        )
    return lines


def lines_without_input(
    actor: Member, owner: Client | Project, inputs: Iterable[RateInput], today: date
) -> list[RateLine]:
    """The bill rates that its page would hide, such as those in a former currency, unless they ended."""
    shown = {(each.scope, each.currency, each.unit) for each in inputs if each.kind == "bill_rate"}
    rates = rates_of(actor).filter(Q(client=owner) if isinstance(owner, Client) else Q(project=owner))
    rates = rates.exclude(bill_rate=None).exclude(effective_to__lt=today)
    hidden = [rate for rate in rates if (rate.scope, rate.currency, rate.unit) not in shown]
    return lines_of(actor, hidden, today) if hidden else []


def _status(book: RateBook, reach: Reach, rate: Rate, row: RateRow, today: date) -> tuple[str, str]:
    if not row.covers(today):
        return "Scheduled" if (row.effective_from or today) > today else "Ended", ""
    kinds = [kind for kind in KINDS if getattr(row, kind) is not None]
    reasons = {
        kind: reach.why_no_bill(rate) if kind == "bill_rate" else reach.why_no_cost(rate)
        for kind in kinds
        if getattr(_current(book, row.scope, kind, row.currency, today, row.unit), "id", 0) == row.id
    }
    if not reasons:
        return "Replaced", ""
    applying = [kind for kind, reason in reasons.items() if not reason]
    reason = next(filter(None, reasons.values()), "")
    if applying == kinds:
        return "In force", ""
    if not applying:
        return "Not used", reason
    return "Bill in force" if applying == ["bill_rate"] else "Cost in force", reason


def _current(
    book: RateBook, scope: Scope, kind: Kind, currency: str, today: date, unit: str
) -> RateRow | None:
    return in_force(book.history(scope, kind, currency, unit), today)


def own_rates(firm: Firm, wanted: Iterable[tuple[Scope, str]], today: date) -> list[Decimal | None]:
    """Today's hourly rate, else day rate, on exactly each scope, which names no member, in its currency."""
    wanted = list(wanted)
    project_ids = {scope.project_id for scope, _ in wanted if scope.project_id}
    book = load_rate_book(firm, member_ids=[], project_ids=project_ids)

    def own_rate(scope: Scope, currency: str) -> Decimal | None:
        for unit, day_seconds in ((RateUnit.HOUR, None), (RateUnit.DAY, book.day_seconds)):
            if (
                row := _current(book, scope, "bill_rate", currency, today, unit)
            ) and row.bill_rate is not None:
                return rate_per(day_seconds, row.bill_rate)
        return None

    return [own_rate(*each) for each in wanted]


def currencies_of(firm: Firm) -> list[str]:
    """Those that the firm bills in or has a rate in, its own first."""
    billed = Project.objects.filter(firm=firm, archived=False).values_list("currency", flat=True)
    rated = Rate.objects.filter(firm=firm).values_list("currency", flat=True)
    return [firm.currency, *sorted(set(billed.union(rated)) - {firm.currency})]
