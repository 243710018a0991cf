"""How much of an invoice's taxes has been paid."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from invup.money import ZERO, round_money


class Rate(NamedTuple):
    """A tax at one percentage, as that may have changed within the period."""

    # None for what carries no tax.
    tax_id: int | None
    percent: Decimal
    withholding: bool = False


class Figures(NamedTuple):
    net: Decimal = ZERO
    tax: Decimal = ZERO

    def plus(self, other: "Figures", sign: int = 1) -> "Figures":
        return Figures(self.net + sign * other.net, self.tax + sign * other.tax)


Taxes = Mapping[Rate, Figures]
UNTAXED = Rate(None, ZERO)


@dataclass
class Settlement:
    """One invoice, as its payments and credit notes come in."""

    currency: str
    total: Decimal
    taxes: Taxes
    is_standing: bool = False
    paid: Decimal = ZERO
    credited: Decimal = ZERO
    credited_taxes: dict[Rate, Figures] = field(default_factory=dict)

    def credit(self, total: Decimal, taxes: Taxes) -> None:
        self.credited += total
        for rate, figures in taxes.items():
            self.credited_taxes[rate] = self.credited_taxes.get(rate, Figures()).plus(figures)

    def paid_taxes(self) -> dict[Rate, Figures]:
        """Money pays what is not credited, in proportion. Any more counts until it is given back.

        The running sum is what is rounded, so an invoice paid in parts comes to its own taxes exactly.
        """
        due = self.total - self.credited
        of_due = Fraction(min(self.paid, due)) / Fraction(due) if due else Fraction(self.is_standing)
        beyond = max(self.paid - due, ZERO)
        of_credited = Fraction(beyond) / Fraction(self.credited) if self.credited else Fraction(0)

        def share(whole: Decimal, credited: Decimal) -> Decimal:
            exact = Fraction(whole - credited) * of_due + Fraction(credited) * of_credited
            return round_money(exact, self.currency)

        return {
            rate: Figures(
                *map(share, self.taxes.get(rate, Figures()), self.credited_taxes.get(rate, Figures()))
            )
            for rate in {**self.taxes, **self.credited_taxes}
        }
