"""How much of each deposit an invoice deducts."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from invoicing.rules.arithmetic import Charge, Sums, TaxSum, tax_bases
from invoicing.rules.grouping import PlannedLine
from invoicing.rules.lines import Figures, lump
from invup.money import ZERO, decimal_places, exact_value, percent_of, round_money

# What one line's work is worth, by project id. Empty for a line of no project.
Worth = Mapping[int, Fraction]


class Offer(NamedTuple):
    """What a deposit has left, before tax."""

    deposit_id: int
    name: str
    project_id: int | None
    tax_ids: tuple[int, ...]
    left: Decimal
    # An amount that someone chose. It may go against any work on the invoice.
    chosen: Decimal | None = None


class Deduction(NamedTuple):
    deposit_id: int
    name: str
    tax_ids: tuple[int, ...]
    # Above zero, and before tax.
    amount: Decimal

    @property
    def figures(self) -> Figures:
        return lump(-self.amount)


def less(work: Sums, deductions: Sequence[Deduction], percents: Mapping[int, Decimal], currency: str) -> Sums:
    """Deductions come after the work, and take no part of its discount."""
    if not deductions:
        return work
    bases = tax_bases(
        [Charge(tax.base, (pk,)) for pk, tax in work.taxes.items()]
        + [Charge(-each.amount, each.tax_ids) for each in deductions]
    )
    return Sums(
        work.subtotal - sum(each.amount for each in deductions),
        [*work.discounts, *[ZERO] * len(deductions)],
        {pk: TaxSum(base, percent_of(base, percents[pk], currency)) for pk, base in bases.items()},
    )


def plan_deductions(
    work: Sums,
    by_project: Mapping[int, Decimal],
    offers: Sequence[Offer],
    percents: Mapping[int, Decimal],
    currency: str,
) -> list[Deduction]:
    """Chosen amounts first, then projects' deposits, then the client's, each kind in the order offered.

    Neither the net nor the total goes below zero.
    """
    planned: list[Deduction] = []
    net, of_project = work.subtotal - work.discount, defaultdict(Decimal, by_project)

    def most_of(offer: Offer, limit: Decimal) -> Deduction:
        def taking(amount: Decimal) -> Deduction:
            return Deduction(offer.deposit_id, offer.name, offer.tax_ids, amount)

        def fits(cut: Decimal) -> bool:
            # The deposit's taxes may be higher than the work's.
            return less(work, [*planned, taking(limit - cut)], percents, currency).total >= 0

        return taking(limit - least_that(fits, limit, currency))

    for offer in sorted(offers, key=lambda offer: (offer.chosen is None, offer.project_id is None)):
        wanted = offer.chosen
        if wanted is None:
            wanted = of_project[offer.project_id] if offer.project_id else net
        deduction = most_of(offer, max(min(wanted, offer.left, net), ZERO))
        if deduction.amount:
            planned.append(deduction)
            net -= deduction.amount
            if offer.project_id:
                of_project[offer.project_id] -= deduction.amount
    return planned


def least_that(is_enough: Callable[[Decimal], bool], most: Decimal, currency: str) -> Decimal:
    """The smallest amount from zero that is enough, or else `most`."""
    places = decimal_places(currency)
    cents = range(int(most.scaleb(places)))
    found = bisect_left(cents, True, key=lambda count: is_enough(Decimal(count).scaleb(-places)))
    return Decimal(found).scaleb(-places)


def nets_by_project(nets: Sequence[Decimal], worths: Sequence[Worth], currency: str) -> dict[int, Decimal]:
    """Shares each line's net out by what its work is worth, or evenly if that is nothing."""
    shares: dict[int, Fraction] = defaultdict(Fraction)
    for net, worth in zip(nets, worths, strict=True):
        whole = sum(worth.values())
        for project_id, value in worth.items():
            shares[project_id] += Fraction(net) * (value / whole if whole else Fraction(1, len(worth)))
    return {project_id: round_money(share, currency) for project_id, share in shares.items()}


def worth_of(line: PlannedLine) -> Worth:
    time = defaultdict(list)
    for entry in line.entries:
        time[entry.project_id].append((entry.seconds, entry.rate))
    worth = defaultdict(Fraction, {pk: Fraction(exact_value(parts)) for pk, parts in time.items()})
    for item in line.items:
        worth[item.project_id] += Fraction(item.amount)
    return worth
