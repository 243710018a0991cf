"""The categories that a firm sets up."""

from decimal import Decimal
from typing import TypedDict, Unpack

from django.db import transaction

from invup.audit.models import Area
from invup.audit.services import assign, record
from invup.db import advisory_locks
from invup.db.finding import find
from invup.db.validation import cleaned
from invup.firms.home_currency import fix_home_currency
from invup.models import Member
from invup.refusals import Invalid, Refusal
from invup.roles import Permission
from timeentries.expenses.figures import checked_markup
from timeentries.expenses.models import ExpenseCategory
from timeentries.expenses.queries import categories_of, category_named


class CategoryValues(TypedDict, total=False):
    name: str
    markup_percent: Decimal
    unit: str
    unit_price: Decimal | None


@transaction.atomic
def save_category(
    *, actor: Member, category_id: int | None = None, **values: Unpack[CategoryValues]
) -> ExpenseCategory:
    """Expenses that are already logged keep their name, markup and price."""
    firm = actor.firm
    _take_turn(actor)
    category = (
        ExpenseCategory(firm=firm) if category_id is None else find(categories_of(firm), pk=category_id)
    )
    checked_markup(values.get("markup_percent", category.markup_percent))
    changes = assign(category, cleaned(ExpenseCategory, {"name": category.name, **values}))
    if category_named(firm, category.name) not in (None, category):
        raise Refusal(f"There is already a category called {category.name}.", field="name")
    if category.unit_price is not None and not category.unit:
        raise Invalid("Name the unit that the price is for, such as km.", field="unit")
    if category.unit:
        if category.unit_price is None or category.unit_price <= 0:
            raise Invalid(f"Enter a price above 0 for each {category.unit}.", field="unit_price")
        fix_home_currency(firm)
    if changes:
        category.save()
        summary = f"{'Changed' if category_id else 'Added'} the expense category {category}"
        record(actor, Area.SETTINGS, summary, category, changes)
    return category


@transaction.atomic
def delete_category(*, actor: Member, category_id: int) -> None:
    _take_turn(actor)
    category = find(categories_of(actor.firm), pk=category_id)
    record(actor, Area.SETTINGS, f"Deleted the expense category {category}", category)
    category.delete()


def _take_turn(actor: Member) -> None:
    actor.require(Permission.MANAGE_FIRM)
    advisory_locks.acquire("a firm's expense categories", [actor.firm_id])
