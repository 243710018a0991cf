"""How much of each budget is used. Derived from the entries, and so right after any edit."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from django.db.models import QuerySet, Sum

from invoicing.invoices.expense_values import value_expenses
from invup.models import Firm, Member
from invup.money import ZERO, Money, as_pairs, sum_by_currency
from invup.roles import Permission
from invup.text import formats
from reports.planning.budgets.models import Budget
from timeentries.expenses.models import Expense
from timeentries.models import Entry
from timeentries.pricing import Totals, priced_groups, totals_by_key


@dataclass(frozen=True)
class Burn:
    budget: Budget
    # Seconds worked, or money.
    used: Decimal
    # What a budget in money cannot count.
    without_rate: int = 0
    in_other_currencies: Sequence[tuple[Decimal, str]] = ()

    @property
    def uncounted_money(self) -> list[Money]:
        return [Money(*pair) for pair in self.in_other_currencies]

    @property
    def percent(self) -> int:
        """Rounded down, so that 100 means that nothing is left."""
        return int(Fraction(self.used) * 100 / Fraction(size_of(self.budget)))

    @property
    def is_over(self) -> bool:
        return self.used > size_of(self.budget)

    @property
    def past_threshold(self) -> bool:
        return self.percent >= self.budget.threshold

    @property
    def summary(self) -> str:
        return f"{write(self.budget, self.used)} of {write(self.budget, size_of(self.budget))}"

    @property
    def rest(self) -> str:
        gap = abs(size_of(self.budget) - self.used)
        return f"{write(self.budget, gap)} {'over' if self.is_over else 'left'}"


def size_of(budget: Budget) -> Decimal:
    return budget.amount or Decimal(budget.seconds or 0)


def write(budget: Budget, size: Decimal) -> str:
    return (
        formats.money(Money(size, budget.currency))
        if budget.currency
        else f"{formats.plain_hours(int(size))} h"
    )


def budgets_for(actor: Member) -> QuerySet[Budget]:
    """Staff see those of the projects that they manage."""
    budgets = Budget.objects.filter(firm=actor.firm).select_related("project__client")
    if not actor.sees_others_time:
        actor.require(Permission.SEE_ALL_TIME)
    if not actor.can(Permission.SEE_ALL_TIME):
        budgets = budgets.filter(project__in=actor.managed_project_ids)
    return budgets.order_by("project__sort_name", "id")


def burns_of(firm: Firm, budgets: Sequence[Budget]) -> list[Burn]:
    """Time that awaits approval counts, so that a warning does not come late."""
    entries = Entry.objects.filter(firm=firm)
    in_hours = entries.filter(project__in=[each.project_id for each in budgets if not each.currency])
    in_money = entries.filter(project__in=[each.project_id for each in budgets if each.currency])
    worked = dict(in_hours.values_list("project").annotate(Sum("seconds")))
    earned = totals_by_key(priced_groups(firm, in_money.filter(billable=True), "project_id"))
    passed_on = _billable_expenses(firm, budgets)
    return [
        _money_burn(budget, earned.get((budget.project_id,), Totals()), passed_on[budget.project_id])
        if budget.currency
        else Burn(budget, Decimal(worked.get(budget.project_id, 0)))
        for budget in budgets
    ]


def running_burns(actor: Member) -> list[Burn]:
    """Of the projects that are not archived, the most used first."""
    burns = burns_of(actor.firm, list(budgets_for(actor).filter(project__archived=False)))
    return sorted(burns, key=lambda burn: -burn.percent)


def _billable_expenses(firm: Firm, budgets: Sequence[Budget]) -> dict[int, list[Money]]:
    """Their billed prices, by project."""
    prices = defaultdict(list)
    for currency in {each.currency for each in budgets if each.currency}:
        projects = [each.project_id for each in budgets if each.currency == currency]
        expenses = Expense.objects.filter(firm=firm, project__in=projects, billable=True)
        for expense, _, price in value_expenses(firm, expenses, currency):
            if price:
                prices[expense.project_id].append(price)
    return prices


def _money_burn(budget: Budget, totals: Totals, expenses: list[Money]) -> Burn:
    sums = sum_by_currency([*totals.money, *expenses])
    used = next((each.amount for each in sums if each.code == budget.currency), ZERO)
    others = [each for each in sums if each and each.code != budget.currency]
    return Burn(budget, used, totals.without_rate, as_pairs(others))
