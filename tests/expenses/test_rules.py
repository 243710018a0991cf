from datetime import timedelta
from decimal import Decimal

import pytest
from django.db import DatabaseError, transaction

from invup.money import Money
from invup.refusals import Forbidden, Invalid, Refusal
from rates.models import Assignment
from tests.expenses.support import DAY, euro_is, spend
from tests.factories import MemberFactory, ProjectFactory
from timeentries.expenses.categories import save_category
from timeentries.expenses.models import Expense
from timeentries.expenses.paying_back import mark_owed_again, mark_paid_back
from timeentries.expenses.prices import Prices
from timeentries.expenses.queries import expenses_for, owed_back
from timeentries.expenses.services import delete_expense, mark_invoiced, update_expense


def billed(expense):
    return Prices(expense.firm, [expense]).billed(expense)


def change(actor, expense, **values):
    return update_expense(actor=actor, expense_id=expense.pk, **values)


def test_a_categorys_markup_is_copied_and_billed(admin, staff, project):
    travel = save_category(actor=admin, name="Travel", markup_percent=Decimal(10))
    expense = spend(staff, project, "640.00", category="travel", billable=True)
    save_category(actor=admin, category_id=travel.pk, markup_percent=Decimal(20))

    assert (expense.member, expense.category, billed(expense)) == (staff, "Travel", Money("704.00", "USD"))
    assert billed(change(staff, expense, note="Flight")) == Money("704.00", "USD")
    assert billed(change(admin, expense, markup_percent=None)) == Money("768.00", "USD")
    assert billed(change(staff, expense, category="Meals")) == Money("640.00", "USD")


def test_mileage_is_a_quantity_at_the_price_of_its_day(admin, staff, project):
    mileage = save_category(actor=admin, name="Mileage", unit="km", unit_price=Decimal("0.45"))
    trip = spend(staff, project, None, category="Mileage", quantity=Decimal(123))
    save_category(actor=admin, category_id=mileage.pk, unit_price=Decimal("0.50"))

    assert (trip.money, trip.unit) == (Money("55.35", "USD"), "km")
    assert change(staff, trip, quantity=Decimal(100)).amount == Decimal("45.00")
    retyped = change(staff, trip, amount=Decimal(7))
    assert (retyped.amount, retyped.quantity, retyped.unit) == (7, None, "")


def test_another_currency_is_converted_and_rounded_once(admin, staff, project):
    expense = spend(admin, project, "100.00", currency="EUR", markup_percent=Decimal(5))
    assert billed(expense) is None
    euro_is(admin, "1.1684")
    euro_is(admin, "2", DAY + timedelta(1))

    assert billed(expense) == Money("122.68", "USD")
    # 0.10 x 1.05 x 1.1684 is 0.1227. Rounded after the markup as well, it would be 0.13.
    assert billed(change(admin, expense, amount=Decimal("0.10"))) == Money("0.12", "USD")
    assert billed(change(admin, expense, amount=Decimal(100), exchange_rate=Decimal("1.2"))).amount == 126
    assert change(admin, expense, currency="GBP").exchange_rate is None


@pytest.mark.parametrize(
    ("field", "values"),
    [
        ("amount", {"amount": None}),
        ("amount", {"amount": "1.5", "currency": "JPY"}),
        ("currency", {"currency": "ZZZ"}),
        ("quantity", {"quantity": Decimal(3)}),
        ("quantity", {"amount": None, "category": "Mileage"}),
        ("quantity", {"amount": None, "category": "Mileage", "quantity": Decimal("0.01")}),
        ("amount", {"category": "Mileage", "quantity": Decimal(3)}),
        ("currency", {"amount": None, "category": "Mileage", "quantity": Decimal(3), "currency": "EUR"}),
        ("markup_percent", {"markup_percent": Decimal(-1)}),
        ("markup_percent", {"markup_percent": Decimal("1.005")}),
        ("exchange_rate", {"exchange_rate": Decimal(2)}),
        ("exchange_rate", {"currency": "EUR", "exchange_rate": Decimal(0)}),
    ],
)
def test_bad_figures_are_refused_by_field(admin, project, field, values):
    save_category(actor=admin, name="Mileage", unit="km", unit_price=Decimal("0.45"))
    with pytest.raises(Invalid) as refused:
        spend(admin, project, **values)
    assert refused.value.field == field


def test_who_sees_which_expense(firm, admin, accountant, staff, project):
    cost, passed_on = spend(admin, project), spend(admin, project, billable=True)
    own, colleagues = spend(staff, project), spend(MemberFactory(firm=firm), project)

    assert set(expenses_for(admin)) == {cost, passed_on, own, colleagues}
    assert set(expenses_for(accountant)) == {passed_on, own, colleagues}
    assert set(expenses_for(staff)) == {own}


def test_who_changes_what(admin, accountant, staff, project):
    expense = spend(staff, project)
    for attempt in (
        lambda: spend(staff, project, member=admin),
        lambda: spend(staff, project, markup_percent=Decimal(0)),
        lambda: change(staff, expense, markup_percent=Decimal(5)),
        lambda: change(staff, expense, member=None),
        lambda: change(accountant, expense, amount=Decimal(1)),
        lambda: delete_expense(actor=accountant, expense_id=expense.pk),
        lambda: mark_paid_back(actor=staff, expense_ids=[expense.pk], paid_on=DAY),
    ):
        with pytest.raises(Forbidden):
            attempt()
    assert change(accountant, expense, markup_percent=Decimal(5)).markup_percent == 5


def test_assignments_and_lock_dates_hold(firm, admin, staff, project):
    closed = ProjectFactory(client=project.client)
    Assignment.objects.create(firm=firm, project=closed, member=admin)
    with pytest.raises(Refusal, match="not assigned"):
        spend(staff, closed)
    old, new = spend(staff, project), spend(staff, project, date=DAY + timedelta(1))
    project.locked_until = DAY
    project.save()

    for attempt in (
        lambda: spend(staff, project),
        lambda: change(staff, old, date=DAY + timedelta(1)),
        lambda: change(staff, new, date=DAY),
        lambda: delete_expense(actor=staff, expense_id=old.pk),
    ):
        with pytest.raises(Refusal, match="is locked up to"):
            attempt()
    assert change(admin, old, note="Late").note == "Late"


def test_paying_back_holds_the_amount_until_it_is_undone(accountant, staff, project):
    taxi, lunch = (spend(staff, project, amount, reimbursable=True) for amount in ("30", "12"))
    mark_paid_back(actor=accountant, expense_ids=[taxi.pk], paid_on=DAY)

    with pytest.raises(Refusal, match="already paid back"):
        mark_paid_back(actor=accountant, expense_ids=[taxi.pk, lunch.pk], paid_on=DAY)
    assert list(owed_back(accountant)) == [lunch]
    for attempt in (
        lambda: change(staff, taxi, amount=Decimal(300)),
        lambda: change(staff, taxi, reimbursable=False),
        lambda: delete_expense(actor=staff, expense_id=taxi.pk),
    ):
        with pytest.raises(Refusal, match="was paid back"):
            attempt()
    mark_owed_again(actor=accountant, expense_id=taxi.pk)
    assert change(staff, taxi, amount=Decimal(31)).amount == 31


def test_the_database_holds_an_invoiced_expense(firm, staff, project):
    mark_invoiced(firm, [spend(staff, project, billable=True).pk], invoiced=True)
    for attempt in (lambda: Expense.objects.update(markup_percent=1), Expense.objects.all().delete):
        with pytest.raises(DatabaseError, match="pgtrigger"), transaction.atomic():
            attempt()
