"""An invoice's discount, taxes and total."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from invup.money import ZERO, percent_of, share_out


class Charge(NamedTuple):
    amount: Decimal
    tax_ids: tuple[int, ...]


class TaxSum(NamedTuple):
    base: Decimal
    amount: Decimal


@dataclass(frozen=True)
class Sums:
    subtotal: Decimal
    # Each charge's part of the discount.
    discounts: Sequence[Decimal]
    taxes: Mapping[int, TaxSum]

    @property
    def discount(self) -> Decimal:
        return sum(self.discounts, ZERO)

    @property
    def tax_total(self) -> Decimal:
        return sum((tax.amount for tax in self.taxes.values()), ZERO)

    @property
    def total(self) -> Decimal:
        return self.subtotal - self.discount + self.tax_total


def add_up(
    charges: Sequence[Charge],
    percents: Mapping[int, Decimal],
    currency: str,
    *,
    discount_percent: Decimal | None = None,
    fixed_discount: Decimal | None = None,
) -> Sums:
    """Each tax is rounded once, on the sum of the charges that carry it, after their part of the discount."""
    subtotal = sum((charge.amount for charge in charges), ZERO)
    wanted = percent_of(subtotal, discount_percent, currency) if discount_percent else fixed_discount or ZERO
    discount = max(min(wanted, subtotal), ZERO)
    # Charges with the same taxes are neighbours, so that together they are within a cent of their share.
    order = sorted(range(len(charges)), key=lambda index: charges[index].tax_ids)
    shares = share_out(discount, [charges[index].amount for index in order], currency)
    discounts = [share for _, share in sorted(zip(order, shares, strict=True))]
    bases = tax_bases([Charge(c.amount - off, c.tax_ids) for c, off in zip(charges, discounts, strict=True)])
    taxes = {pk: TaxSum(base, percent_of(base, percents[pk], currency)) for pk, base in bases.items()}
    return Sums(subtotal, discounts, taxes)


def tax_bases(charges: Sequence[Charge]) -> dict[int, Decimal]:
    bases: dict[int, Decimal] = defaultdict(Decimal)
    for charge in charges:
        for tax_id in charge.tax_ids:
            bases[tax_id] += charge.amount
    return dict(sorted(bases.items()))
