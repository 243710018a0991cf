import datetime
from typing import Any

from ninja import Query
from pydantic import Field

from invup.api.auth import ApiRequest
from invup.api.fields import UNSET, Currency, Day, Figure, Id, Ids, Name, Number, Text, amount, figure, price
from invup.api.routing import Routes
from invup.api.schemas import Body, Listing, Paging, Shown
from invup.db.finding import find
from invup.firms.queries import members_of
from invup.models import Member
from invup.roles import Permission
from rates.queries import projects_of
from timeentries.expenses import paying_back, services
from timeentries.expenses.models import Expense
from timeentries.expenses.prices import Prices
from timeentries.expenses.queries import expenses_for, is_to_bill
from timeentries.expenses.rows import sees_price

routes = Routes("Expenses")


class ShownExpense(Shown):
    id: int
    project_id: int
    member_id: int | None = Field(description="Null for the firm's own.")
    date: datetime.date
    category: str
    amount: Figure
    currency: str
    quantity: Figure | None
    unit: str
    unit_price: Figure | None
    note: str
    billable: bool
    exchange_rate: Figure | None
    reimbursable: bool
    reimbursed_on: datetime.date | None
    approved: bool
    invoiced: bool
    markup_percent: Figure = UNSET
    unbilled_amount: Figure | None = Field(
        UNSET,
        description="What it will bill, in the project's currency. Null if nothing, or if it lacks a rate.",
    )


class ExpenseChanges(Body):
    shown_as = ShownExpense

    project_id: Id = UNSET
    member_id: Id | None = Field(
        UNSET, description="By default your own, or the firm's if you are an admin and are owed nothing."
    )
    date: Day = UNSET
    category: Name = UNSET
    amount: Number = UNSET
    currency: Currency = Field(UNSET, description="By default, the firm's home currency.")
    quantity: Number | None = Field(UNSET, description="For a category with a unit, in place of `amount`.")
    note: Text = UNSET
    billable: bool = UNSET
    markup_percent: Number | None = Field(UNSET, description="By default, the category's.")
    exchange_rate: Number | None = Field(
        UNSET, description="Into the project's currency. By default, the rate of the expense's date."
    )
    reimbursable: bool = UNSET

    def values(self, actor: Member) -> dict[str, Any]:
        return self.given(project=projects_of(actor), member=members_of(actor))


class NewExpense(ExpenseChanges):
    project_id: Id
    date: Day
    category: Name = "Other"

    def values(self, actor: Member) -> dict[str, Any]:
        return super().values(actor) | {"category": self.category}


class ExpenseQuery(Paging):
    lookups = {"date_from": "date__gte", "date_to": "date__lte", "category": "category__iexact"}

    project_id: Id = UNSET
    member_id: Id = UNSET
    date_from: Day = UNSET
    date_to: Day = UNSET
    category: Name = UNSET
    billable: bool = UNSET
    invoiced: bool = UNSET
    reimbursable: bool = UNSET


class PayingBack(Body):
    expense_ids: Ids
    paid_on: Day = Field(UNSET, description="By default, today.")


def show_each(actor: Member, expenses: list[Expense]) -> list[ShownExpense]:
    prices = Prices(actor.firm, expenses)

    def priced(expense: Expense) -> dict[str, Any]:
        billed = prices.billed(expense) if is_to_bill(expense) else None
        return {
            "markup_percent": figure(expense.markup_percent),
            "unbilled_amount": None if billed is None else amount(billed.amount, billed.code),
        }

    return [
        ShownExpense.of(
            each,
            amount=amount(each.amount, each.currency),
            quantity=figure(each.quantity),
            unit_price=price(each.unit_price, each.currency),
            exchange_rate=figure(each.exchange_rate),
            approved=each.approved or not actor.firm.approvals_required,
            **(priced(each) if sees_price(actor, each) else {}),
        )
        for each in expenses
    ]


def show(actor: Member, expense: Expense) -> ShownExpense:
    return show_each(actor, [expense])[0]


@routes.add("GET", "expenses", Permission.LOG_TIME)
def list_expenses(request: ApiRequest, query: Query[ExpenseQuery]) -> Listing[ShownExpense]:
    """Newest first."""
    actor = request.member
    return query.page(expenses_for(actor), lambda expenses: show_each(actor, expenses))


@routes.add("POST", "expenses", Permission.LOG_TIME, creates=True)
def create_expense(request: ApiRequest, body: NewExpense) -> ShownExpense:
    """An amount below zero is a refund."""
    actor = request.member
    return show(actor, services.add_expense(actor=actor, **body.values(actor)))


@routes.add("GET", "expenses/{int:expense_id}", Permission.LOG_TIME)
def get_expense(request: ApiRequest, expense_id: int) -> ShownExpense:
    return show(request.member, find(expenses_for(request.member), pk=expense_id))


@routes.add("PATCH", "expenses/{int:expense_id}", Permission.LOG_TIME)
def change_expense(request: ApiRequest, expense_id: int, body: ExpenseChanges) -> ShownExpense:
    actor = request.member
    return show(actor, services.update_expense(actor=actor, expense_id=expense_id, **body.values(actor)))


@routes.add("DELETE", "expenses/{int:expense_id}", Permission.LOG_TIME)
def delete_expense(request: ApiRequest, expense_id: int) -> None:
    services.delete_expense(actor=request.member, expense_id=expense_id)


@routes.add("POST", "expenses/pay-back", Permission.INVOICE)
def pay_back_expenses(request: ApiRequest, body: PayingBack) -> Listing[ShownExpense]:
    """Marks all of them as paid back to their members, or none."""
    actor, day = request.member, body.paid_on or request.today
    paid = paying_back.mark_paid_back(actor=actor, expense_ids=body.expense_ids, paid_on=day)
    return Listing(items=show_each(actor, paid), count=len(paid))


@routes.add("POST", "expenses/{int:expense_id}/owe-again", Permission.INVOICE)
def owe_expense_again(request: ApiRequest, expense_id: int) -> ShownExpense:
    return show(request.member, paying_back.mark_owed_again(actor=request.member, expense_id=expense_id))
