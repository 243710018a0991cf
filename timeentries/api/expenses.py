from datetime import date
from typing import Any

from ninja import Query
from pydantic import Field

from invup.api.auth import ApiRequest
from invup.api.fields import UNSET, Currency, Day, Figure, Id, Name, Number, Text, amount
from invup.api.routing import Routes
from invup.api.schemas import Body, Listing, Paging, Shown
from invup.db.finding import find
from invup.models import Member
from invup.refusals import Invalid
from invup.roles import Permission
from rates.queries import projects_of
from timeentries.expenses import services
from timeentries.expenses.models import Expense
from timeentries.expenses.queries import expenses_for

routes = Routes("Expenses")


class ShownExpense(Shown):
    id: int
    project_id: int
    date: date
    category: str
    amount: Figure
    currency: str = Field(description="Always the firm's home currency.")
    note: str


class ExpenseChanges(Body):
    shown_as = ShownExpense

    project_id: Id = UNSET
    date: Day = UNSET
    category: Name = UNSET
    amount: Number = UNSET
    note: Text = UNSET
    currency: Currency = Field(UNSET, description="If given, it must be the firm's home currency.")

    def values(self, actor: Member) -> dict[str, Any]:
        if self.currency not in (None, actor.firm.currency):
            raise Invalid(f"Expenses are in {actor.firm.currency}. Convert the amount.", field="currency")
        return self.given(but=["currency"], project=projects_of(actor))


class NewExpense(ExpenseChanges):
    project_id: Id
    date: Day
    category: Name = "Other"
    amount: Number

    def values(self, actor: Member) -> dict[str, Any]:
        return super().values(actor) | {"category": self.category}


class ExpenseQuery(Paging):
    lookups = {"date_from": "date__gte", "date_to": "date__lte", "category": "category__iexact"}

    project_id: Id = UNSET
    date_from: Day = UNSET
    date_to: Day = UNSET
    category: Name = UNSET


def show(actor: Member, expense: Expense) -> ShownExpense:
    home = actor.firm.currency
    return ShownExpense.of(expense, amount=amount(expense.amount, home), currency=home)


@routes.add("GET", "expenses", Permission.SEE_COSTS)
def list_expenses(request: ApiRequest, query: Query[ExpenseQuery]) -> Listing[ShownExpense]:
    """Newest first."""
    actor = request.member
    return query.page(expenses_for(actor), lambda expenses: (show(actor, each) for each in expenses))


@routes.add("POST", "expenses", Permission.SEE_COSTS, creates=True)
def create_expense(request: ApiRequest, body: NewExpense) -> ShownExpense:
    """An amount below zero is a refund."""
    actor = request.member
    return show(actor, services.add_expense(actor=actor, **body.values(actor)))


@routes.add("GET", "expenses/{int:expense_id}", Permission.SEE_COSTS)
def get_expense(request: ApiRequest, expense_id: int) -> ShownExpense:
    return show(request.member, find(expenses_for(request.member), pk=expense_id))


@routes.add("PATCH", "expenses/{int:expense_id}", Permission.SEE_COSTS)
def change_expense(request: ApiRequest, expense_id: int, body: ExpenseChanges) -> ShownExpense:
    actor = request.member
    return show(actor, services.update_expense(actor=actor, expense_id=expense_id, **body.values(actor)))


@routes.add("DELETE", "expenses/{int:expense_id}", Permission.SEE_COSTS)
def delete_expense(request: ApiRequest, expense_id: int) -> None:
    services.delete_expense(actor=request.member, expense_id=expense_id)
