"""Recording that members have been paid what they laid out."""

from collections.abc import Collection
from datetime import date

from django.db import transaction

from invup.audit.services import assign
from invup.models import Member
from invup.refusals import Invalid, Refusal
from invup.roles import Permission
from invup.text import formats
from timeentries.expenses.models import Expense
from timeentries.expenses.queries import expenses_for
from timeentries.expenses.services import audit, describe, locked


@transaction.atomic
def mark_paid_back(*, actor: Member, expense_ids: Collection[int], paid_on: date) -> list[Expense]:
    """All of them or none. An invoice or a closed week is not in the way."""
    actor.require(Permission.INVOICE)
    if not expense_ids:
        raise Invalid("Tick at least one expense.")
    chosen = expenses_for(actor).filter(pk__any=expense_ids).select_related("member").order_by("id")
    expenses = list(chosen.select_for_update(of=["self"], no_key=True))
    if len(expenses) < len(set(expense_ids)):
        raise Invalid("One of these expenses has been deleted. Nothing was marked.")
    for expense in expenses:
        if reason := _why_not(actor, expense):
            raise Refusal(f"The expense of {describe(expense)} {reason}. Nothing was marked.")
        changes = assign(expense, {"reimbursed_on": paid_on})
        expense.save(update_fields=["reimbursed_on"])
        audit(actor, "Paid back", expense, changes)
    return expenses


@transaction.atomic
def mark_owed_again(*, actor: Member, expense_id: int) -> Expense:
    actor.require(Permission.INVOICE)
    expense = locked(actor, expense_id)
    if changes := assign(expense, {"reimbursed_on": None}):
        expense.save(update_fields=["reimbursed_on"])
        audit(actor, "Marked as owed again", expense, changes)
    return expense


def _why_not(actor: Member, expense: Expense) -> str:
    if not expense.reimbursable:
        return "is not owed to anyone"
    if expense.reimbursed_on:
        return f"was already paid back on {formats.day(expense.reimbursed_on)}"
    return "has not been approved" if actor.firm.approvals_required and not expense.approved else ""
