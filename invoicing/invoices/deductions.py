"""Deducts deposits from a draft, or from the preview of one, by the same rule."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction

from django.db.models import Sum

from invoicing.defaults.models import Tax, percents_of
from invoicing.defaults.queries import as_columns
from invoicing.invoices.deposit_balances import balances_of, standing_deposits, tax_as_charged
from invoicing.invoices.letterhead import in_language_of
from invoicing.invoices.models import Invoice, Line
from invoicing.invoices.queries import item_links_of, links_of
from invoicing.rules import line_names
from invoicing.rules.arithmetic import Charge, Sums, add_up
from invoicing.rules.deductions import (
    Deduction,
    Offer,
    Worth,
    less,
    nets_by_project,
    plan_deductions,
    worth_of,
)
from invoicing.rules.grouping import PlannedLine
from invup.money import exact_value, rate_per
from invup.text import formats


@dataclass(frozen=True)
class Deducted:
    """An invoice's sums after its deductions, with every tax that they name."""

    sums: Sums
    deductions: Sequence[Deduction]
    taxes: Mapping[int, Tax]

    @property
    def tax_amounts(self) -> list[tuple[Tax, Decimal]]:
        return [(self.taxes[pk], tax.amount) for pk, tax in self.sums.taxes.items()]


@dataclass(frozen=True)
class Deposits:
    """Those that one client's invoice in one currency can deduct."""

    offers: Sequence[Offer] = ()
    taxes: Mapping[int, Tax] = field(default_factory=dict)

    def off_planned(
        self, lines: Sequence[tuple[PlannedLine, tuple[int, ...]]], taxes: Iterable[Tax], currency: str
    ) -> Deducted:
        """Each line comes with the ids of its taxes."""
        by_id = {tax.pk: tax for tax in taxes}
        charges = [Charge(line.figures.amount, tax_ids) for line, tax_ids in lines]
        work = add_up(charges, percents_of(by_id), currency)
        return self.off(work, charges, lambda: [worth_of(line) for line, _ in lines], by_id, currency)

    def off(
        self,
        work: Sums,
        charges: Sequence[Charge],
        worths: Callable[[], Sequence[Worth]],
        taxes: Mapping[int, Tax],
        currency: str,
    ) -> Deducted:
        taxes, by_project = {**self.taxes, **taxes}, {}
        percents = percents_of(taxes)
        if any(offer.project_id for offer in self.offers):
            nets = [charge.amount - off for charge, off in zip(charges, work.discounts, strict=True)]
            by_project = nets_by_project(nets, worths(), currency)
        deductions = plan_deductions(work, by_project, self.offers, percents, currency)
        return Deducted(less(work, deductions, percents, currency), deductions, taxes)


def deposits_for(
    firm_id: int, client_id: int, currency: str, *, lock: bool = False, draft: Invoice | None = None
) -> Deposits:
    """With `lock`, nobody else can deduct, credit or void them until the transaction ends."""
    standing = standing_deposits(firm_id, [client_id]).filter(currency=currency)
    if lock:
        # A statement of its own, so that the sums below see what the last holder of the lock did.
        if not (ids := list(standing.order_by("id").select_for_update(no_key=True).values_list("id"))):
            return Deposits()
        standing = standing.filter(pk__any=[pk for (pk,) in ids])
    balances = balances_of(standing.prefetch_related("taxes"), apart_from=draft)
    if not (balances := [balance for balance in balances if balance.left > 0]):
        return Deposits()
    known, offers = list(Tax.objects.filter(firm=firm_id).order_by("id")), []
    for balance in balances:
        deposit = balance.deposit
        assert deposit.issued_on
        charged = deposit.taxes.all()
        tax_ids = sorted({tax.pk for each in charged if (tax := tax_as_charged(each, known))})
        chosen = draft.chosen_deductions.get(str(deposit.pk)) if draft else None
        if len(tax_ids) == len(charged):
            with in_language_of(draft) if draft else nullcontext():
                day = formats.day(deposit.issued_on)
                name = line_names.written(line_names.DEDUCTION, number=deposit.number, day=day)
            offers.append(
                Offer(
                    deposit.pk,
                    name,
                    deposit.deposit_project_id,
                    tuple(tax_ids),
                    balance.left,
                    None if chosen is None else Decimal(chosen),
                )
            )
    return Deposits(offers, {tax.pk: tax for tax in known})


def deduct_from(
    draft: Invoice, lines: Sequence[Line], work: Sums, taxes: Mapping[int, Tax], *, lock: bool
) -> Deducted:
    """What the draft would deduct now. `lines` are its work, which comes to `work`."""
    deposits = Deposits()
    if not draft.is_deposit:
        deposits = deposits_for(draft.firm_id, draft.client_id, draft.currency, lock=lock, draft=draft)
    charges = [Charge(line.amount, line.tax_ids) for line in lines]
    return deposits.off(work, charges, lambda: _worths(draft, lines), taxes, draft.currency)


def _worths(draft: Invoice, lines: Sequence[Line]) -> list[Worth]:
    worths: dict[int, dict[int, Fraction]] = defaultdict(lambda: defaultdict(Fraction))
    time = links_of(draft).order_by().values_list("line", "entry__project", "day_seconds", "rate")
    for line_id, project_id, day_seconds, rate, seconds in time.annotate(Sum("seconds")):
        worths[line_id][project_id] += Fraction(exact_value([(seconds, rate_per(day_seconds, rate))]))
    for line_id, project_id, amount in item_links_of(draft).values_list("line", "project", "amount"):
        worths[line_id][project_id] += Fraction(amount)
    return [worths[line.pk] or ({line.project_id: Fraction(1)} if line.project_id else {}) for line in lines]


def write_deductions(draft: Invoice, lines: Sequence[Line], deducted: Deducted) -> list[Line]:
    """Makes the deductions the last of the draft's `lines`. One that stays keeps its id and its name."""
    old = {line.deducts_id: line for line in lines if line.deducts_id}
    last = max((line.position for line in lines if not line.deducts_id), default=0)
    free, written = max((line.position for line in lines), default=0) + 1, []
    for each in deducted.deductions:
        line = old.pop(each.deposit_id, None) or Line(
            firm_id=draft.firm_id, invoice=draft, deducts_id=each.deposit_id, name=each.name, position=0
        )
        if line.position <= last:
            line.position, free = free, free + 1
        last = line.position
        line.quantity, line.unit, line.unit_price, line.amount = each.figures
        for column, tax in as_columns([deducted.taxes[pk] for pk in each.tax_ids]).items():
            setattr(line, column, tax)
        line.save()
        written.append(line)
    for line in old.values():
        line.delete()
    return written
