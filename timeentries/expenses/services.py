import datetime
from decimal import Decimal
from typing import Any, TypedDict, Unpack

from django.db import transaction

from invup.audit.models import Area
from invup.audit.services import Changes, assign, record
from invup.db.finding import find
from invup.db.validation import check_amount, cleaned, figure_in
from invup.firms.home_currency import fix_home_currency
from invup.models import Member
from invup.money import Money, round_money
from invup.refusals import Refusal
from invup.roles import Permission
from invup.text import formats
from rates.models import Project
from rates.records import check_own
from timeentries.expenses.models import Expense
from timeentries.expenses.queries import expenses_for


class ExpenseValues(TypedDict, total=False):
    project: Project
    date: datetime.date
    category: str
    amount: Money | Decimal
    note: str


@transaction.atomic
def add_expense(
    *,
    actor: Member,
    project: Project,
    date: datetime.date,
    category: str,
    amount: Money | Decimal,
    note: str = "",
) -> Expense:
    actor.require(Permission.SEE_COSTS)
    values = {"date": date, "category": category, "amount": amount, "note": note}
    _check_project(actor, project)
    expense = Expense(
        firm=actor.firm, project=project, currency=actor.firm.currency, **_checked(actor, values)
    )
    fix_home_currency(actor.firm)
    expense.save()
    _audit(actor, "Added", expense)
    return expense


@transaction.atomic
def update_expense(*, actor: Member, expense_id: int, **values: Unpack[ExpenseValues]) -> Expense:
    expense = _locked(actor, expense_id)
    expense.amount = round_money(expense.amount, actor.firm.currency)
    project = values.pop("project", expense.project)
    if project != expense.project:
        _check_project(actor, project)
    if changes := assign(expense, {"project": project, **_checked(actor, dict(values))}):
        expense.save()
        _audit(actor, "Changed", expense, changes)
    return expense


@transaction.atomic
def delete_expense(*, actor: Member, expense_id: int) -> None:
    expense = _locked(actor, expense_id)
    _audit(actor, "Deleted", expense)
    expense.delete()


def describe(expense: Expense, currency: str = "") -> str:
    """`currency` is needed only for an expense that has not been saved."""
    money = Money(expense.amount, expense.currency or currency)
    return f"{formats.money(money)} ({expense.category}, {formats.day(expense.date)})"


def _locked(actor: Member, expense_id: int) -> Expense:
    return find(expenses_for(actor).select_for_update(of=["self"]), pk=expense_id)


def _check_project(actor: Member, project: Project) -> None:
    check_own(actor, [project], "project")
    if project.archived:
        raise Refusal(f"{project} is archived. Restore it to add an expense.", field="project")


def _checked(actor: Member, values: dict[str, Any]) -> dict[str, Any]:
    if "amount" in values:
        home = actor.firm.currency
        amount = figure_in(home, values["amount"], "amount")
        check_amount(amount, home, "amount", signed=True)
        values["amount"] = round_money(amount, home)
    return cleaned(Expense, values)


def _audit(actor: Member, verb: str, expense: Expense, changes: Changes | None = None) -> None:
    summary = f"{verb} an expense of {describe(expense)} on {expense.project}"
    record(actor, Area.SETTINGS, summary, expense, changes)
