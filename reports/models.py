from reports.budgets.models import Budget
from reports.deals.models import Deal, PlannedTime
from reports.expenses.models import Expense
from reports.saved.models import SavedReport

__all__ = ["Budget", "Deal", "Expense", "PlannedTime", "SavedReport"]
