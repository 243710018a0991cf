"""An expense's amount, quantity, markup and exchange rate, worked out from what was given."""

from decimal import Decimal
from typing import Any

from invup.audit.services import would_change
from invup.db.validation import check_amount, cleaned, figure_in
from invup.money import ZERO, Money, known_currencies, multiply, round_money
from invup.refusals import Invalid
from invup.text import formats
from timeentries.expenses.models import MAX_MARKUP, Expense, ExpenseCategory
from timeentries.expenses.queries import category_named

_NO_QUANTITY = {"quantity": None, "unit": "", "unit_price": None}


def settled(expense: Expense, given: dict[str, Any]) -> dict[str, Any]:
    """The columns' new values. What is given as it already stands counts as not given."""
    plain = ("date", "category", "note", "billable", "reimbursable")
    values = cleaned(Expense, {name: given[name] for name in plain if name in given})
    category = category_named(expense.firm, values.get("category", expense.category))
    if category and would_change(expense, values, "category"):
        values["category"] = category.name
    is_refiled = would_change(expense, values, "category")
    values |= _amount(expense, given, category, is_refiled)
    markup = given.get("markup_percent")
    if markup is not None and (expense.pk is None or markup != expense.markup_percent):
        values["markup_percent"] = checked_markup(markup)
    elif is_refiled or given.get("markup_percent", ZERO) is None:
        values["markup_percent"] = category.markup_percent if category else ZERO
    project = given.get("project") or expense.project
    return values | _exchange(expense, given, values["currency"], project.currency)


def checked_markup(percent: Decimal) -> Decimal:
    if not 0 <= percent <= MAX_MARKUP:
        raise Invalid(f"Enter a markup from 0 to {formats.number(MAX_MARKUP)}%.", field="markup_percent")
    return cleaned(Expense, {"markup_percent": percent})["markup_percent"]


def _amount(
    expense: Expense, given: dict[str, Any], category: ExpenseCategory | None, is_refiled: bool
) -> dict[str, Any]:
    amount = given.get("amount")
    currency = given.get("currency") or (amount.code if isinstance(amount, Money) else expense.currency)
    if currency not in known_currencies():
        raise Invalid(f"{currency!r} is not a known currency.", field="currency")
    typed = None if amount is None else figure_in(currency, amount, "amount")
    is_retyped = typed not in (None, expense.amount) or currency != expense.currency
    quantity = given.get("quantity", expense.quantity)
    has_unit = bool(category and category.unit)
    if quantity == expense.quantity and (is_retyped or (is_refiled and not has_unit)):
        quantity = None
    if quantity is None:
        values, figure = dict[str, Any](_NO_QUANTITY), expense.amount if typed is None else typed
        if figure is None:
            wanted = f"the number of {category.unit}" if category and has_unit else "an amount"
            raise Invalid(f"Enter {wanted}.", field="quantity" if has_unit else "amount")
    else:
        values = _counted(quantity, expense if expense.unit and not is_refiled else category)
        home = expense.firm.currency
        if currency != home and currency != expense.currency:
            raise Invalid(f"The price for each {values['unit']} is in {home}.", field="currency")
        figure, currency = multiply(quantity, values["unit_price"], home), home
        if typed not in (None, expense.amount, figure):
            raise Invalid("Give an amount or a quantity, not both.", field="amount")
    check_amount(figure, currency, "amount" if quantity is None else "quantity", signed=True)
    return values | {"amount": round_money(figure, currency), "currency": currency}


def _counted(quantity: Decimal, priced: Expense | ExpenseCategory | None) -> dict[str, Any]:
    if not (priced and priced.unit):
        raise Invalid("This category has no price per unit. Enter an amount instead.", field="quantity")
    if not quantity:
        raise Invalid("Enter a quantity other than 0.", field="quantity")
    checked = cleaned(Expense, {"quantity": quantity})
    return checked | {"unit": priced.unit, "unit_price": priced.unit_price}


def _exchange(expense: Expense, given: dict[str, Any], source: str, target: str) -> dict[str, Any]:
    """A rate that was given for one pair of currencies is never carried over to another."""
    rate = given.get("exchange_rate", expense.exchange_rate)
    is_new = rate != expense.exchange_rate
    if rate is None or not (is_new or (source, target) == (expense.currency, expense.exchange_currency)):
        return {"exchange_rate": None, "exchange_currency": ""}
    if source == target:
        raise Invalid(f"The project is in {target} too, so no rate is needed.", field="exchange_rate")
    if rate <= 0:
        raise Invalid("Enter a rate above 0.", field="exchange_rate")
    return cleaned(Expense, {"exchange_rate": rate}) | {"exchange_currency": target}
