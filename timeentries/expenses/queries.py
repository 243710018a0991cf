from django.db.models import Count, QuerySet, Sum

from invup.models import Member
from invup.money import ZERO, Money
from invup.roles import Permission
from timeentries.expenses.models import Expense

COMMON_CATEGORIES = ("Travel", "Subcontractors", "Software", "Materials", "Meals")
SUGGESTIONS = 30


def expenses_for(actor: Member) -> QuerySet[Expense]:
    """Newest first."""
    actor.require(Permission.SEE_COSTS)
    return Expense.objects.filter(firm=actor.firm).select_related("project").order_by("-date", "-id")


def total_spent(actor: Member, expenses: QuerySet[Expense]) -> Money:
    sums = expenses.order_by().values_list("currency").annotate(Sum("amount"))
    return sum((Money(amount, code) for code, amount in sums), Money(ZERO, actor.firm.currency))


def suggested_categories(actor: Member) -> list[str]:
    """The firm's own, most used first, and then some common ones."""
    used = expenses_for(actor).values_list("category").annotate(uses=Count("*")).order_by("-uses", "category")
    return list(dict.fromkeys([*(name for name, _ in used[:SUGGESTIONS]), *COMMON_CATEGORIES]))
