"""The words beside a rate input: what applies while it is empty, and when its rate began or will change."""

from datetime import date
from decimal import Decimal

from invup.money import ZERO, DayRate, rate_per
from invup.text import formats
from rates.book import Kind, RateBook, RateRow
from rates.chain import COST_CHAIN, Scope, Source, bill_chain
from rates.units import RateUnit

# Levels that may apply, depending on the entry, where the input's own scope does not settle them.
_DEPENDS_ON = {Source.PROJECT: "project", Source.CLIENT: "client", Source.MEMBER: "member"}


def inherited(
    book: RateBook, scope: Scope, kind: Kind, currency: str, day: date, unit: str = RateUnit.HOUR
) -> str:
    """As in "Service rate: 200.00/hr"."""
    if scope.project_id and scope.service_id in book.non_billable_service_ids:
        return _priced(Source.NON_BILLABLE, kind, rate_per(_day(book, unit), ZERO), currency)
    if kind == "cost_rate" and scope.level is Source.PROJECT:
        return "Each member's own cost applies"
    with_service = scope.service_id is not None
    is_cost = kind == "cost_rate"
    chain = COST_CHAIN if is_cost else bill_chain(with_service=with_service, precedence=book.precedence)
    below = chain[chain.index(scope.level) + 1 :]
    if scope.project_id:
        scope = scope._replace(client_id=book.projects[scope.project_id].client_id)
    rate, source = book.walk(scope, below, kind, currency, day, _day(book, unit))

    found = None if rate is None else _priced(source, kind, rate, currency)
    passed = below if rate is None else below[: below.index(source)]
    if undecided := _undecided(scope, passed):
        owners = " or ".join(f"{part}'s" for part in undecided)
        applies = f"The {owners} {'cost' if is_cost else 'rate'} applies"
        return f"{applies}, else the {found[0].lower()}{found[1:]}" if found else applies
    return found or ("Cost unknown" if is_cost else "No rate")


def applying(
    book: RateBook, scope: Scope, kind: Kind, currency: str, day: date, unit: str = RateUnit.HOUR
) -> str:
    """The scope's own rate, else what it inherits."""
    if (row := in_force(book.history(scope, kind, currency, unit), day)) and scope.level:
        return _priced(scope.level, kind, rate_per(_day(book, unit), getattr(row, kind)), currency)
    return inherited(book, scope, kind, currency, day, unit)


def _day(book: RateBook, unit: str) -> int | None:
    """A hint only names a rate, so any length of a day will do."""
    return book.day_seconds if unit == RateUnit.DAY else None


def _undecided(scope: Scope, levels: tuple[Source, ...]) -> list[str]:
    if scope.level in (Source.MEMBER_SERVICE, Source.CLIENT_MEMBER, Source.CLIENT_GRADE):
        return []
    return [
        _DEPENDS_ON[level]
        for level in levels
        if level in _DEPENDS_ON
        and scope.at(level) is None
        and not (level is Source.CLIENT and scope.project_id)
    ]


def _priced(source: Source, kind: Kind, rate: Decimal, currency: str) -> str:
    label = source.label if kind == "bill_rate" else source.cost_label
    return f"{label}: {formats.price(rate, currency)}{'' if isinstance(rate, DayRate) else '/hr'}"


def in_force(history: list[RateRow], day: date) -> RateRow | None:
    """`history` is as `RateBook.history` gives it."""
    return next((row for row in history if row.covers(day)), None)


def dating(history: list[RateRow], kind: Kind, today: date) -> str:
    """As in "Since Apr 1, 2026 · 130.00 from Jan 1, 2027"."""
    notes = []
    if current := in_force(history, today):
        notes += [f"Since {formats.day(current.effective_from)}"] if current.effective_from else []
        notes += [f"Until {formats.day(current.effective_to)}"] if current.effective_to else []
    for row in reversed(history):
        if row.effective_from and row.effective_from > today:
            rate = formats.price(getattr(row, kind), row.currency)
            notes.append(f"{rate} from {formats.day(row.effective_from)}")
            break
    return " · ".join(notes)
