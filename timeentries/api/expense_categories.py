from ninja import Query
from pydantic import Field

from invup.api.auth import ApiRequest
from invup.api.fields import UNSET, Figure, Name, Number, Text, figure, price
from invup.api.routing import Routes
from invup.api.schemas import Body, Listing, Paging, Shown
from invup.db.finding import find
from invup.models import Member
from invup.roles import Permission
from timeentries.expenses.categories import delete_category, save_category
from timeentries.expenses.models import ExpenseCategory
from timeentries.expenses.queries import categories_of

routes = Routes("Expenses")
ONE = "expense-categories/{int:category_id}"


class ShownExpenseCategory(Shown):
    id: int
    name: str
    unit: str
    unit_price: Figure | None = Field(description="In the firm's home currency.")
    markup_percent: Figure = UNSET


class ExpenseCategoryChanges(Body):
    shown_as = ShownExpenseCategory

    name: Name = UNSET
    markup_percent: Number = UNSET
    unit: Text = UNSET
    unit_price: Number | None = UNSET


class NewExpenseCategory(ExpenseCategoryChanges):
    name: Name


def show(actor: Member, category: ExpenseCategory) -> ShownExpenseCategory:
    shown = {"unit_price": price(category.unit_price, actor.firm.currency)}
    if actor.can(Permission.SEE_OWN_RATES):
        shown["markup_percent"] = figure(category.markup_percent)
    return ShownExpenseCategory.of(category, **shown)


@routes.add("GET", "expense-categories", Permission.LOG_TIME)
def list_expense_categories(request: ApiRequest, query: Query[Paging]) -> Listing[ShownExpenseCategory]:
    actor = request.member
    return query.page(categories_of(actor.firm), lambda rows: (show(actor, each) for each in rows))


@routes.add("POST", "expense-categories", Permission.MANAGE_FIRM, creates=True)
def create_expense_category(request: ApiRequest, body: NewExpenseCategory) -> ShownExpenseCategory:
    return show(request.member, save_category(actor=request.member, **body.given()))


@routes.add("GET", ONE, Permission.LOG_TIME)
def get_expense_category(request: ApiRequest, category_id: int) -> ShownExpenseCategory:
    return show(request.member, find(categories_of(request.member.firm), pk=category_id))


@routes.add("PATCH", ONE, Permission.MANAGE_FIRM)
def change_expense_category(
    request: ApiRequest, category_id: int, body: ExpenseCategoryChanges
) -> ShownExpenseCategory:
    """Expenses that are already logged keep their markup and price."""
    return show(request.member, save_category(actor=request.member, category_id=category_id, **body.given()))


@routes.add("DELETE", ONE, Permission.MANAGE_FIRM)
def delete_expense_category(request: ApiRequest, category_id: int) -> None:
    delete_category(actor=request.member, category_id=category_id)
