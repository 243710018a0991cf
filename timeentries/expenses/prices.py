"""What an expense bills for, and what it cost, in any currency."""

from collections.abc import Collection, Iterable
from datetime import date
from fractions import Fraction

from django.db.models import F

from invup.models import Firm, Member
from invup.money import Money
from rates.exchange.converter import Converter
from rates.exchange.queries import load_converter
from timeentries.expenses.models import Expense
from timeentries.expenses.queries import TO_BILL, expenses_for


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

    def converted_if_possible(self, money: Money, currency: str, day: date) -> Money:
        converted = self._converter.convert(money.amount, money.code, currency, day)
        return money if converted is None else Money.rounded(converted, currency)

    def _worth(self, expense: Expense, times: Fraction, currency: str) -> Money | None:
        value, source = Fraction(expense.amount) * times, expense.currency
        if expense.exchange_rate and currency != source:
            value, source = value * Fraction(expense.exchange_rate), expense.exchange_currency
        converted = self._converter.convert(value, source, currency, expense.date)
        return None if converted is None else Money.rounded(converted, currency)


def unpriced_expenses(actor: Member, client_id: int | None = None) -> list[Expense]:
    """Those that would be billed if they had an exchange rate, newest first."""
    abroad = expenses_for(actor).filter(TO_BILL).exclude(currency=F("project__currency"))
    expenses = list(abroad.filter(project__client=client_id) if client_id else abroad)
    prices = Prices(actor.firm, expenses)
    return [expense for expense in expenses if prices.billed(expense) is None]
