"""What an expense bills for, and what it cost, in any currency."""

from collections.abc import Collection, Iterable
from fractions import Fraction

from invup.models import Firm
from invup.money import Money
from rates.exchange.converter import Converter
from rates.exchange.queries import load_converter
from timeentries.expenses.models import Expense


class Prices:
    """Answers for these expenses, in their own currencies, their projects' and the `targets`.

    It makes one query, or none if nothing needs converting. An answer is None for want of an exchange rate.
    """

    def __init__(self, firm: Firm, expenses: Collection[Expense], targets: Iterable[str] = ()) -> None:
        codes = {*targets}
        for each in expenses:
            codes.update(filter(None, [each.currency, each.exchange_currency, each.project.currency]))
        days = [each.date for each in expenses]
        converts = bool(days) and len(codes) > 1
        self._converter = load_converter(firm, codes, min(days), max(days)) if converts else Converter([])

    def billed(self, expense: Expense, currency: str = "") -> Money | None:
        """Amount x (1 + markup), converted and rounded once. By default, in the project's currency."""
        markup = 1 + Fraction(expense.markup_percent) / 100
        return self._worth(expense, markup, currency or expense.project.currency)

    def cost(self, expense: Expense, currency: str) -> Money | None:
        return self._worth(expense, Fraction(1), currency)

    def _worth(self, expense: Expense, times: Fraction, currency: str) -> Money | None:
        value, source = Fraction(expense.amount) * times, expense.currency
        if expense.exchange_rate and currency != source:
            value, source = value * Fraction(expense.exchange_rate), expense.exchange_currency
        converted = self._converter.convert(value, source, currency, expense.date)
        return None if converted is None else Money.rounded(converted, currency)
