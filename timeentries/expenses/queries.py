from django.db.models import Count, Exists, Func, OuterRef, Prefetch, Q, QuerySet, Sum
from django.db.models.fields import BooleanField

from invup.models import Firm, Member
from invup.money import Money
from invup.roles import Permission
from invup.text.strings import sort_key
from rates.models import Billing
from timeentries.expenses.models import Expense, ExpenseCategory, Receipt
from timeentries.weeks.models import Step, StepState, Week

COMMON_CATEGORIES = ("Travel", "Subcontractors", "Software", "Materials", "Meals")
SUGGESTIONS = 30

TO_BILL = Q(billable=True, invoiced=False) & ~Q(project__billing=Billing.NON_BILLABLE)


def expenses_for(actor: Member) -> QuerySet[Expense]:
    """Newest first. This alone decides who sees an expense, and so its receipts."""
    expenses = Expense.objects.filter(firm=actor.firm).select_related("project").order_by("-date", "-id")
    if actor.can(Permission.SEE_COSTS):
        return expenses
    # What the firm itself spends and does not bill is a cost.
    not_a_cost = Q(member__isnull=False) | Q(billable=True)
    if actor.can(Permission.SEE_ALL_TIME):
        return expenses.filter(not_a_cost)
    managed = Q(not_a_cost, project__in=actor.managed_project_ids)
    return expenses.filter(Q(member=actor) | managed | _sent_for_approval_to(actor))


def _sent_for_approval_to(actor: Member) -> Exists:
    on_route = Func(
        OuterRef("project"),
        "project_ids",
        template="%(expressions)s)",
        arg_joiner=" = ANY(",
        output_field=BooleanField(),
    )
    steps = Step.objects.filter(
        Q(approver=actor) | Q(stand_in=actor),
        on_route,
        firm=actor.firm,
        week__member=OuterRef("member"),
        week__first_day__lte=OuterRef("date"),
        week__last_day__gte=OuterRef("date"),
    )
    return Exists(steps.exclude(state=StepState.DROPPED))


def is_to_bill(expense: Expense) -> bool:
    """The same rule as `TO_BILL`."""
    return expense.billable and not expense.invoiced and expense.project.billing != Billing.NON_BILLABLE


def expenses_in(week: Week) -> QuerySet[Expense]:
    days = (week.first_day, week.last_day)
    return Expense.objects.filter(firm=week.firm_id, member=week.member_id, date__range=days)


def with_details(expenses: QuerySet[Expense]) -> QuerySet[Expense]:
    """With their members, clients and receipts, but not the receipts' content."""
    receipts = Prefetch("receipts", Receipt.objects.defer("content").order_by("id"))
    return expenses.select_related("member", "project__client").prefetch_related(receipts)


def receipts_for(actor: Member) -> QuerySet[Receipt]:
    """Oldest first. The content is read only when it is asked for."""
    receipts = Receipt.objects.filter(firm=actor.firm, expense__in=expenses_for(actor).values("id"))
    return receipts.defer("content").order_by("id")


def totals_of(expenses: QuerySet[Expense]) -> list[Money]:
    """One for each currency, in the order of their codes."""
    sums = expenses.order_by("currency").values_list("currency").annotate(Sum("amount"))
    return [Money(amount, code) for code, amount in sums]


def owed_back(actor: Member) -> QuerySet[Expense]:
    """By member, and then oldest first."""
    owed = expenses_for(actor).filter(reimbursable=True, reimbursed_on=None)
    return owed.order_by("member__sort_name", "member", "date", "id")


def categories_of(firm: Firm) -> QuerySet[ExpenseCategory]:
    return ExpenseCategory.objects.filter(firm=firm).order_by("sort_name")


def category_named(firm: Firm, name: str) -> ExpenseCategory | None:
    return categories_of(firm).filter(sort_name=sort_key(name)).first()


def suggested_categories(actor: Member) -> list[str]:
    """Those that the firm has set up, then the most used, and then some common ones."""
    used = expenses_for(actor).values_list("category").annotate(uses=Count("*")).order_by("-uses", "category")
    defined = categories_of(actor.firm).values_list("name", flat=True)
    names: dict[str, str] = {}
    for name in (*defined, *(name for name, _ in used[:SUGGESTIONS]), *COMMON_CATEGORIES):
        names.setdefault(sort_key(name), name)
    return list(names.values())
