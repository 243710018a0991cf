from decimal import Decimal

import pytest

from invup.refusals import Refusal
from tests.approvals.support import MONDAY, approve, chain, status, submit
from tests.expenses.support import DAY, attach, spend
from tests.factories import EntryFactory, MemberFactory, ProjectFactory
from tests.rows import configure
from timeentries.approvals.queries import earliest_unsubmitted, own_weeks
from timeentries.approvals.services import reopen_week
from timeentries.approvals.setup import set_approvals_required
from timeentries.expenses.models import Expense
from timeentries.expenses.paying_back import mark_paid_back
from timeentries.expenses.queries import expenses_for
from timeentries.expenses.services import delete_expense, update_expense


@pytest.fixture(autouse=True)
def _approval_required(firm, owner):
    configure(firm, approvals_required=True)


def is_approved(expense):
    return Expense.objects.get(pk=expense.pk).approved


def test_a_week_closes_approves_and_reopens_its_expenses(owner, accountant, staff, project):
    expense = spend(staff, project, reimbursable=True)
    week = submit(staff)
    for attempt in (
        lambda: spend(staff, project),
        lambda: attach(staff, expense),
        lambda: update_expense(actor=owner, expense_id=expense.pk, amount=Decimal(1)),
        lambda: delete_expense(actor=staff, expense_id=expense.pk),
    ):
        with pytest.raises(Refusal, match="is submitted"):
            attempt()
    with pytest.raises(Refusal, match="has not been approved"):
        mark_paid_back(actor=accountant, expense_ids=[expense.pk], paid_on=DAY)

    approve(owner)
    update_expense(actor=accountant, expense_id=expense.pk, markup_percent=Decimal(5))
    assert is_approved(expense)

    reopen_week(actor=owner, week_id=week.pk)
    assert not is_approved(expense)


def test_the_firms_own_expense_needs_no_approval(owner, project):
    submit(owner)
    assert is_approved(spend(owner, project))


def test_an_approver_sees_only_the_expenses_sent_to_them(as_, firm, owner, staff, project):
    lead = MemberFactory(firm=firm)
    chain(owner, project, lead)
    routed = spend(staff, project, "31.70", note="Taxi to the depot")
    spend(staff, ProjectFactory(firm=firm), note="Another matter")
    receipt = firm.url("expenses:receipt", attach(staff, routed).pk)
    assert list(expenses_for(lead)) == []

    week = submit(staff)

    assert list(expenses_for(lead)) == [routed]
    page = as_(lead).get(firm.url("approvals:show", week.pk)).text
    assert ("Taxi to the depot" in page, receipt in page, "Another matter" in page) == (True, True, False)
    assert "31.70 USD spent" in as_(lead).get(firm.url("approvals:queue")).text
    assert as_(lead).get(receipt).status_code == 200


def test_an_old_week_with_only_an_expense_is_still_to_submit(owner, staff, project):
    spend(staff, project)
    autumn = DAY.replace(month=10)
    assert [line.span.first_day for line in own_weeks(staff, autumn) if line.has_pending] == [MONDAY]
    assert earliest_unsubmitted(owner, autumn) == DAY


def test_a_week_whose_expenses_changed_while_approval_was_off_is_reopened(firm, owner, staff, project):
    other = MemberFactory(firm=firm)
    EntryFactory(member=other, project=project, date=DAY)
    changed, _ = spend(staff, project), spend(other, project)
    weeks = submit(staff), submit(other)
    approve(owner)

    set_approvals_required(actor=owner, required=False)
    update_expense(actor=owner, expense_id=changed.pk, amount=Decimal(999))
    set_approvals_required(actor=owner, required=True)

    assert ([status(week) for week in weeks], is_approved(changed)) == (["open", "approved"], False)
