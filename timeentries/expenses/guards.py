"""Who may write an expense, and what holds it where it is."""

from invup.columns import EARLIEST_DATE, LATEST_DATE
from invup.models import Member
from invup.refusals import Forbidden, Invalid, Refusal
from invup.roles import Permission
from rates.directory.assignments import load_roster
from rates.records import check_own
from timeentries.expenses.models import Expense
from timeentries.rules.closed_periods import Closures, lock_date_over

NOT_OWN = "Your role lets you log and change only your own expenses. Ask an admin."
ON_AN_INVOICE = "This expense is on an invoice. To change it, void the invoice or delete the draft."


def may_write(actor: Member, expense: Expense) -> bool:
    if expense.member_id is None:
        return actor.can(Permission.SEE_COSTS)
    return expense.member_id == actor.pk or actor.can(Permission.LOG_FOR_OTHERS)


def why_fixed(actor: Member, expense: Expense, closures: Closures) -> str:
    """Empty when neither an invoice, a submitted week nor a lock date is in the way."""
    if expense.invoiced:
        return ON_AN_INVOICE
    if expense.member_id and (reason := closures.why_closed(expense.member_id, expense.date)):
        return reason
    if (lock := lock_date_over(actor, expense)) and not actor.can(Permission.MANAGE_FIRM):
        return f"{lock}. Ask an admin to make the change."
    return ""


def check_changeable(actor: Member, expense: Expense) -> None:
    """May this expense, where it is now, be written, changed or deleted?"""
    if not may_write(actor, expense):
        raise Forbidden(NOT_OWN)
    days = [expense.date] if expense.member_id else []
    closures = Closures(actor, [expense.member_id or 0], days, writing=True)
    if reason := why_fixed(actor, expense, closures):
        raise Refusal(reason)


def check_date(expense: Expense) -> None:
    if not EARLIEST_DATE <= expense.date <= LATEST_DATE:
        raise Invalid(f"Enter a date from {EARLIEST_DATE.year} to {LATEST_DATE.year}.", field="date")


def check_placement(actor: Member, expense: Expense) -> None:
    """May this member have an expense on this project?"""
    member, project = expense.member, expense.project
    check_own(actor, [project], "project")
    check_own(actor, [member], "member")
    if project.archived:
        raise Refusal(f"{project} is archived. Restore it to add an expense.", field="project")
    if member and not member.is_active:
        raise Refusal(f"{member} is deactivated. Reactivate them to log their expenses.", field="member")
    if member and not load_roster(actor.firm, [project.pk]).allows_any(member.pk, project.pk):
        raise Refusal(f"{member} is not assigned to {project}. An admin can add them.", field="project")
