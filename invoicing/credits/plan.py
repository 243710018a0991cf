"""What a credit note holds.

Every figure is rounded on the running sum of all the invoice's credits, less what earlier notes took. So
however an invoice is credited in parts, the last part cancels it to the cent.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from functools import partial

from invoicing.rules import line_names
from invoicing.rules.arithmetic import Charge, Sums, TaxSum, tax_bases
from invoicing.rules.conversion import Conversion
from invoicing.rules.deductions import least_that
from invoicing.rules.lines import Figures, lump
from invup.money import ZERO, decimal_places, percent_of, round_money, share_out

TaxIds = tuple[int, ...]


@dataclass(frozen=True)
class Part:
    """A line of the invoice, or of one of its credit notes."""

    name: str
    figures: Figures
    tax_ids: TaxIds
    discount: Decimal = ZERO
    # The invoice's line: this one, or the one that this credits.
    line_id: int | None = None
    conversion: Conversion | None = None
    # The deposit that it deducts, or gives back.
    deposit_id: int | None = None

    @property
    def net(self) -> Decimal:
        return self.figures.amount - self.discount


@dataclass(frozen=True)
class Plan:
    parts: Sequence[Part]
    sums: Sums

    @property
    def given_back(self) -> Decimal:
        """To deposits, before tax."""
        return -sum((part.net for part in self.parts if part.deposit_id), ZERO)


@dataclass(frozen=True)
class Ledger:
    """An invoice, and what has been credited of it."""

    title: str
    currency: str
    lines: Sequence[Part]
    percents: Mapping[int, Decimal]
    credited: Sequence[Part]
    credited_tax: Mapping[int, Decimal]

    def credit_shares(self, shares: Mapping[int, Fraction]) -> Plan:
        """`shares` says how much of each named line will then be credited in all, from 0 to 1."""
        plan = self._plan_of(with_deductions := self._with_deductions(shares))
        # A deposit's own taxes can overshoot by a cent.
        cent = Decimal(1).scaleb(-decimal_places(self.currency))
        overshoots = with_deductions != shares and -2 * cent <= plan.sums.total < 0
        return self._nudged(plan, ZERO) if overshoots else plan

    def _plan_of(self, shares: Mapping[int, Fraction]) -> Plan:
        before: dict[int | None, list[Part]] = defaultdict(list)
        for part in self.credited:
            before[part.line_id].append(part)
        parts, unfinished = [], set()
        for line in self.lines:
            earlier = before[line.line_id]
            if line.line_id is not None and line.line_id in shares:
                parts.append(part := self._share_of(line, shares[line.line_id], earlier))
                earlier = [*earlier, part]
            if sum(part.net for part in earlier) != line.net:
                unfinished.add(line.tax_ids)
        return self._priced([*parts, *self._adjustments(parts, unfinished)])

    def credit_amount(self, total: Decimal) -> Plan:
        """Spread over what is left, in proportion. The total includes tax, and is met if it can be."""
        left = {tax_ids: net for tax_ids, net in self._nets_left().items() if net}
        everything = self._spread(left, list(left.values()))
        net_left = everything.sums.subtotal
        if total >= everything.sums.total or net_left <= 0:
            return self._giving_all_back(left)
        share = Fraction(total) / Fraction(everything.sums.total)
        net = round_money(share * Fraction(net_left), self.currency)
        cent = Decimal(1).scaleb(-decimal_places(self.currency))
        nets = [each for each in (net, net - cent, net + cent) if 0 < each <= net_left]
        plans = [self._spread(left, share_out(each, list(left.values()), self.currency)) for each in nets]
        if min(left.values()) < 0:
            # Beside a deduction, a cent of the net can stand for many cents of each group, and of its tax.
            amounts = [round_money(share * Fraction(each), self.currency) for each in left.values()]
            plans += [self._spread(left, each) for each in _within_a_cent(amounts, cent)]
        return self._nudged(min(plans, key=lambda plan: abs(plan.sums.total - total)), total)

    def _still_deducted(self) -> list[tuple[Part, Decimal]]:
        """Each deduction, with how much of it has not been given back."""
        held = [
            (line, sum(part.net for part in self.credited if part.line_id == line.line_id) - line.net)
            for line in self.lines
            if line.deposit_id
        ]
        return [(line, amount) for line, amount in held if amount]

    def _giving_all_back(self, left: Mapping[TaxIds, Decimal]) -> Plan:
        """An amount that cancels the invoice takes back all of its work, so no deposit pays for any."""
        back = [replace(line, figures=lump(-held)) for line, held in self._still_deducted()]
        work = defaultdict(Decimal, left)
        for part in back:
            work[part.tax_ids] -= part.net
        return self._priced([*self._spread(work, list(work.values())).parts, *back])

    def _with_deductions(self, shares: Mapping[int, Fraction]) -> Mapping[int, Fraction]:
        """Gives back as much of each deduction as the work that stays cannot bear, the last one first."""
        if not (deductions := [each for each in self._still_deducted() if each[0].line_id not in shares]):
            return shares
        shares, left = dict(shares), self._nets_left()
        most = self._spread(left, list(left.values())).sums.total
        taken: dict[int | None, Decimal] = defaultdict(Decimal)
        for part in (*self.credited, *self._plan_of(shares).parts):
            taken[part.line_id] += part.net
        work_stays = any(taken[line.line_id] != line.net for line in self.lines if not line.deposit_id)

        def giving(line: Part, held: Decimal, amount: Decimal) -> dict[int, Fraction]:
            assert line.line_id
            return {line.line_id: 1 + Fraction(held - amount) / Fraction(line.net)} if amount else {}

        def is_enough(line: Part, held: Decimal, amount: Decimal) -> bool:
            return work_stays and self._plan_of(shares | giving(line, held, amount)).sums.total <= most

        for line, held in reversed(deductions):
            shares |= giving(line, held, least_that(partial(is_enough, line, held), held, self.currency))
        return shares

    def _share_of(self, line: Part, share: Fraction, earlier: Sequence[Part]) -> Part:
        amount, discount = (
            round_money(Fraction(whole) * share, self.currency)
            for whole in (line.figures.amount, line.discount)
        )
        amount -= sum(part.figures.amount for part in earlier)
        discount -= sum(part.discount for part in earlier)
        return replace(
            line, figures=line.figures if share == 1 and not earlier else lump(amount), discount=discount
        )

    def _adjustments(self, parts: Sequence[Part], unfinished: set[TaxIds]) -> Iterable[Part]:
        """Credits of an amount, and deductions, can leave less to credit than the named lines are worth."""
        whole, credited = _nets_of_work(self.lines), _nets_of_work(self.credited)
        for tax_ids, net in _nets_of_work(parts).items():
            over = net - whole[tax_ids] + credited.get(tax_ids, ZERO)
            if over and (tax_ids not in unfinished or (over > 0) == (whole[tax_ids] >= 0)):
                name = line_names.written(line_names.ADJUSTMENT, document=self.title)
                yield Part(name, lump(-over), tax_ids)

    def _nets_left(self) -> dict[TaxIds, Decimal]:
        credited = _nets(self.credited)
        return {tax_ids: net - credited.get(tax_ids, ZERO) for tax_ids, net in _nets(self.lines).items()}

    def _spread(self, groups: Iterable[TaxIds], amounts: Sequence[Decimal]) -> Plan:
        pairs = zip(groups, amounts, strict=True)
        name = line_names.written(line_names.CREDIT, document=self.title)
        return self._priced([Part(name, lump(net), ids) for ids, net in pairs if net])

    def _priced(self, parts: Sequence[Part]) -> Plan:
        so_far = _bases([*self.credited, *parts])
        due = {
            pk: percent_of(base, self.percents[pk], self.currency) - self.credited_tax.get(pk, ZERO)
            for pk, base in so_far.items()
        }
        # Nothing carries no tax, so an earlier note's odd cent waits for a note that credits something.
        taxes = {pk: TaxSum(base, due[pk] if base else ZERO) for pk, base in _bases(parts).items()}
        subtotal = sum((part.figures.amount for part in parts), ZERO)
        return Plan(parts, Sums(subtotal, [part.discount for part in parts], taxes))

    def _nudged(self, plan: Plan, total: Decimal) -> Plan:
        """Not every total is a net plus its tax. The odd cent goes to a tax that a later note can mend."""
        whole, so_far = _bases(self.lines), _bases([*self.credited, *plan.parts])
        for pk, tax in plan.sums.taxes.items():
            amount = tax.amount + total - plan.sums.total
            if (
                (percent := self.percents[pk])
                and so_far[pk] != whole[pk]
                and amount * tax.base * percent >= 0
            ):
                return Plan(
                    plan.parts, replace(plan.sums, taxes={**plan.sums.taxes, pk: TaxSum(tax.base, amount)})
                )
        return plan


def _within_a_cent(amounts: list[Decimal], cent: Decimal) -> Iterable[list[Decimal]]:
    yield amounts
    for place, amount in enumerate(amounts):
        for step in (-cent, cent):
            yield [*amounts[:place], amount + step, *amounts[place + 1 :]]


def _nets(parts: Iterable[Part]) -> dict[TaxIds, Decimal]:
    nets: dict[TaxIds, Decimal] = defaultdict(Decimal)
    for part in parts:
        nets[part.tax_ids] += part.net
    return dict(nets)


def _nets_of_work(parts: Iterable[Part]) -> dict[TaxIds, Decimal]:
    """A deposit's deduction counts as nothing, since it is given back and never adjusted."""
    return _nets(replace(part, figures=lump(ZERO)) if part.deposit_id else part for part in parts)


def _bases(parts: Iterable[Part]) -> dict[int, Decimal]:
    return tax_bases([Charge(part.net, part.tax_ids) for part in parts])
