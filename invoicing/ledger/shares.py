"""Divides a line among the work that it billed, and a credit among those shares. Pure arithmetic."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from operator import add
from typing import NamedTuple

from invoicing.rules.rounding import Rounding
from invup.money import ZERO, exact_value, multiply, round_money, share_out

ONE = Decimal(1)


class Place(NamedTuple):
    """What a share is of, and for whom."""

    line_id: int
    kind: str
    project_id: int | None
    member_id: int | None
    service_id: int | None
    work_currency: str


class Share(NamedTuple):
    """Each is a column of `Allocation`, which says what they mean."""

    seconds: int = 0
    worked: Decimal = ZERO
    work_cleared: Decimal = ZERO
    cleared: Decimal = ZERO
    review: Decimal = ZERO
    rounding: Decimal = ZERO
    edit: Decimal = ZERO
    retainer: Decimal = ZERO
    fee: Decimal = ZERO
    discount: Decimal = ZERO
    credit: Decimal = ZERO

    @property
    def amount(self) -> Decimal:
        steps = self.review + self.rounding + self.edit + self.retainer + self.fee + self.discount
        return self.cleared + steps + self.credit

    def plus(self, other: "Share") -> "Share":
        return Share._make(map(add, self, other))

    @property
    def opposite(self) -> "Share":
        return Share._make(-each for each in self)


Shares = dict[Place, Share]


class Work(NamedTuple):
    """Links of one place that share a rate, or its items. Amounts are in the work's own currency."""

    place: Place
    seconds: int
    worked: Decimal
    cleared: Decimal
    # What its links come to, and what they came to before any review.
    value: Fraction
    drafted: Fraction
    # Items have no rate.
    rate: Decimal | None = None
    billed_seconds: int = 0
    covered_seconds: int = 0
    is_overage: bool = False


class IssuedLine(NamedTuple):
    id: int
    amount: Decimal
    discount: Decimal
    exchange_rate: Decimal | None
    pool_id: int | None
    project_id: int | None
    is_deposit: bool
    has_minimum: bool
    tax_ids: list[int]
    deducts_id: int | None
    credits_id: int | None


def share_invoice(
    lines: Sequence[IssuedLine], work: Iterable[Work], rounding: Rounding, currency: str
) -> Shares:
    by_line: dict[int, list[Work]] = defaultdict(list)
    for each in work:
        by_line[each.place.line_id].append(each)
    _give_fees_their_included_time(lines, by_line)
    shares: Shares = {}
    for line in lines:
        if own := by_line[line.id]:
            add_to(shares, _share_line(line, own, rounding, currency))
        else:
            place = Place(
                line.id, "deposit" if line.is_deposit else "fee", line.project_id, None, None, currency
            )
            share = Share(retainer=line.amount) if line.pool_id else Share(fee=line.amount)
            shares[place] = share._replace(discount=-line.discount)
    return shares


def add_to(shares: Shares, more: Iterable[tuple[Place, Share]]) -> Shares:
    for place, share in more:
        shares[place] = shares[place].plus(share) if place in shares else share
    return shares


def _give_fees_their_included_time(lines: Sequence[IssuedLine], by_line: dict[int, list[Work]]) -> None:
    """An entry that crosses a retainer's limit is on the overage's line, but has earned part of the fee."""
    for pool_id in {line.pool_id for line in lines if line.pool_id}:
        own = [line for line in lines if line.pool_id == pool_id]
        fees = [line for line in own if line.amount and not any(each.is_overage for each in by_line[line.id])]
        crossing = [
            each for line in own for each in by_line[line.id] if each.is_overage and each.covered_seconds
        ]
        for each in crossing if fees else ():
            place = each.place._replace(line_id=fees[0].id)
            included = Work(
                place, 0, ZERO, ZERO, Fraction(), Fraction(), covered_seconds=each.covered_seconds
            )
            by_line[fees[0].id].append(included)


def _share_line(
    line: IssuedLine, work: Sequence[Work], rounding: Rounding, currency: str
) -> Iterable[tuple[Place, Share]]:
    factor = Fraction(line.exchange_rate or 1)
    is_fee = line.pool_id and not any(each.is_overage for each in work)
    weights = first_usable(
        [Fraction(each.covered_seconds) if is_fee else each.value for each in work],
        [each.worked for each in work],
        [Decimal(each.seconds) for each in work],
    )
    # A fee is shared by time alone.
    values = [ZERO if is_fee else round_money(each.value * factor, currency) for each in work]
    planned = round_money(_planned(work, rounding) * factor, currency)
    amounts = (line.amount - sum(values), line.amount - planned, line.discount)
    parts = zip(work, values, *(share_out(each, weights, currency) for each in amounts), strict=True)
    for each, value, rest, beyond_plan, discount in parts:
        share = as_cleared(each, line, currency)._replace(
            review=round_money((each.value - each.drafted) * factor, currency), discount=-discount
        )
        unexplained = value + rest - share.cleared - share.review
        if line.pool_id:
            yield each.place, share._replace(retainer=unexplained)
        elif line.has_minimum:
            yield each.place, share._replace(fee=beyond_plan, rounding=unexplained - beyond_plan)
        else:
            yield each.place, share._replace(edit=beyond_plan, rounding=unexplained - beyond_plan)


def _planned(work: Sequence[Work], rounding: Rounding) -> Fraction:
    """What the line came to before anyone typed over it."""
    if rounding.per != "line" or work[0].rate is None:
        return sum((each.value for each in work), Fraction())
    seconds: Counter[Decimal] = Counter()
    for each in work:
        seconds[each.rate or ZERO] += each.billed_seconds
    return exact_value((rounding.of_line(time, rate), rate) for rate, time in seconds.items())


def as_cleared(work: Work, line: IssuedLine, currency: str) -> Share:
    worked, cleared = work.worked, work.cleared
    if line.exchange_rate:
        worked, cleared = (multiply(each, line.exchange_rate, currency) for each in (worked, cleared))
    return Share(work.seconds, worked, work.cleared, cleared)


def first_usable(*choices: Sequence[Decimal | Fraction]) -> Sequence[Decimal | Fraction]:
    """Weights that add up to nothing divide nothing. With none to use, the parts are equal."""
    return next(
        (each for each in choices if sum(Fraction(weight) for weight in each)), [ONE] * len(choices[0])
    )


def share_credit(
    net: Decimal,
    places: Sequence[Place],
    choices: Iterable[Mapping[Place, Decimal | Fraction]],
    currency: str,
) -> list[tuple[Place, Share]]:
    """In proportion to the first of the choices that gives these places any weight."""
    weights = first_usable(*([each.get(place, ZERO) for place in places] for each in choices))
    amounts = share_out(net, weights, currency)
    return [(place, Share(credit=-amount)) for place, amount in zip(places, amounts, strict=True) if amount]
