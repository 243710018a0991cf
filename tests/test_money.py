import subprocess
import sys
from datetime import date
from decimal import Decimal
from fractions import Fraction

import pytest
from django import forms
from django.db.models import Sum
from django.template import Context, Template

from invoicing.invoices.queries import invoices_for, totals_by_currency
from invup.money import Money, decimal_places, known_currencies, sum_by_currency
from invup.refusals import Invalid
from invup.text import formats
from invup.web.fields import AmountField, currency_choices
from reports.models import Budget, Deal
from reports.planning.budgets.services import set_budget
from reports.planning.deals.services import create_deal
from tests.factories import ManualInvoiceFactory
from timeentries.expenses.models import Expense
from timeentries.expenses.services import add_expense

DAY = date(2026, 6, 17)


def test_two_currencies_cannot_be_added_or_ordered():
    dollars, euros = Money(5, "USD"), Money(5, "EUR")
    for mixed in (lambda: dollars + euros, lambda: dollars - euros, lambda: dollars < euros):
        with pytest.raises(TypeError, match="different currencies"):
            mixed()
    assert sum_by_currency([dollars, euros, dollars]) == [Money(5, "EUR"), Money(10, "USD")]


def test_every_accepted_currency_makes_money():
    offered = {code for code, _ in currency_choices()}
    assert {"XCG", "ZWG"} <= offered
    for code in offered | known_currencies():
        zeros = "0" * decimal_places(code)
        assert formats.money(Money(1, code)) == f"{'1.' + zeros if zeros else '1'} {code}"


def test_halves_round_away_from_zero():
    assert Money("0.125", "USD").round(2) == Money("0.13", "USD")
    assert Money("-2.5", "JPY").round() == Money(-3, "JPY")
    assert Money.rounded(Fraction(1, 8), "USD") == Money("0.13", "USD")


def test_zero_is_written_and_a_missing_amount_is_not():
    page = Template("{{ zero|money }}|{{ missing|money }}|{{ zero|amount }}|{{ loss|difference }}")
    values = {"zero": Money(0, "USD"), "missing": None, "loss": Money("-1250.5", "JPY")}
    assert page.render(Context(values)) == "0.00 USD||0.00|−1,251 JPY"


def test_amounts_can_be_written_without_django_settings():
    program = "from invup.text.formats import Money, money; print(money(Money(2, 'XCG')))"
    run = subprocess.run([sys.executable, "-c", program], env={}, capture_output=True, text=True, check=True)
    assert run.stdout == "2.00 XCG\n"


def test_an_amount_field_cleans_to_money():
    field = AmountField("KWD", required=False, min_value=0)
    assert field.clean("1,250.5") == Money("1250.5", "KWD")
    assert field.clean("0") == Money(0, "KWD")
    assert field.clean("") is None
    assert field.prepare_value(Money("1250.5", "KWD")) == "1250.500"
    with pytest.raises(forms.ValidationError):
        field.clean("-1")


def test_an_amount_column_still_takes_and_gives_decimals(firm, project):
    Expense(firm=firm, project=project, date=DAY, category="Travel", amount=Decimal("12.50")).save()

    expense = Expense.objects.get(amount=Decimal("12.50"))
    assert (expense.amount, expense.money) == (Decimal("12.50"), Money("12.50", "USD"))
    assert Expense.objects.aggregate(total=Sum("amount")) == {"total": Decimal("12.50")}
    assert Expense.objects.only("note").get().money == Money("12.50", "USD")

    Expense.objects.update(amount=Decimal(7))
    expense.refresh_from_db(fields=["amount"])
    assert expense.money == Money(7, "USD")


def test_an_amount_column_takes_money_with_its_currency(firm, customer):
    deal = Deal.objects.create(firm=firm, client=customer, name="Audit", value=Money(900, "XCG"))

    assert (deal.value, deal.currency) == (900, "XCG")
    assert Deal.objects.get(value=Money(900, "XCG")) == deal
    assert not Deal.objects.filter(value=Money(900, "USD")).exists()


def test_a_budget_in_hours_has_no_money(admin, project):
    set_budget(actor=admin, project_id=project.pk, amount=Money(500, "USD"))
    assert Budget.objects.get().money == Money(500, "USD")
    set_budget(actor=admin, project_id=project.pk, seconds=3600)
    assert (Budget.objects.get().money, Budget.objects.get().currency) == (None, "")


def test_queries_still_give_programs_decimals(accountant, customer):
    ManualInvoiceFactory(actor=accountant, client=customer, lines=[["120"]], issued=True)

    totals = totals_by_currency(invoices_for(accountant))

    assert totals == [{"currency": "USD", "amount": Decimal(120), "owed": Decimal(120)}]


def test_a_service_refuses_money_in_another_currency(admin, customer, project):
    euros = Money(10, "EUR")
    for act in (
        lambda: add_expense(
            actor=admin, project=project, date=DAY, category="Travel", amount=euros, currency="USD"
        ),
        lambda: set_budget(actor=admin, project_id=project.pk, amount=euros),
        lambda: create_deal(actor=admin, client=customer, name="Audit", value=euros, plan={}),
    ):
        with pytest.raises(Invalid, match="Enter an amount in USD, not in EUR"):
            act()
