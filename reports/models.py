from reports.planning.budgets.models import Budget
from reports.planning.deals.models import Deal, PlannedTime
from reports.saved.models import SavedReport

__all__ = ["Budget", "Deal", "PlannedTime", "SavedReport"]
