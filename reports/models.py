from reports.budgets.models import Budget
from reports.deals.models import Deal, PlannedTime
from reports.expenses.models import Expense

__all__ = ["Budget", "Deal", "Expense", "PlannedTime"]
