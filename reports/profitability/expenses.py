"""Expenses in a margin: what they cost, and the billed price of those that are passed on."""

from collections import defaultdict
from fractions import Fraction

from django.db.models import Q, Sum

from invoicing.invoices.expense_values import value_expenses
from invup.models import Firm
from invup.money import SECONDS_PER_HOUR
from reports.profitability.margins import MarginSums
from timeentries.expenses.models import Expense
from timeentries.filtering.filters import EntryFilter


def expenses_by_project(firm: Firm, entry_filter: EntryFilter) -> dict[int, MarginSums]:
    """As with time, an expense costs at once, and earns once it is approved."""
    # An expense has a project and a date under the same names as an entry.
    expenses = Expense.objects.filter(entry_filter.condition, firm=firm)
    plain, home = Q(billable=False, currency=firm.currency), firm.currency
    by_project: dict[int, MarginSums] = defaultdict(MarginSums)
    for project_id, amount in expenses.filter(plain).values_list("project_id").annotate(Sum("amount")):
        by_project[project_id].expenses += amount
    for expense, cost, price in value_expenses(firm, expenses.exclude(plain), home):
        sums = by_project[expense.project_id]
        if cost.code == home:
            sums.expenses += cost.amount
        else:
            sums.unconverted_expenses.append(cost)
        if price and (expense.approved or not firm.approvals_required):
            revenue = Fraction(price.amount) * SECONDS_PER_HOUR
            if price.code == home:
                sums.revenue += revenue
            else:
                sums.add_unconverted(price.code, revenue)
    return by_project
