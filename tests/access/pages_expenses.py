from invup.roles import Role
from tests.access.walk import Page, row
from tests.expenses.support import DAY, photo, spend
from timeentries.expenses.categories import save_category
from timeentries.expenses.forms import token_of
from timeentries.expenses.receipt_files import ReceiptFile
from timeentries.expenses.receipts import add_receipt

NOT_THEIRS = (Role.ACCOUNTANT,)


@row
def expense(world):
    """The staff member's own."""
    return spend(world.staff, world.project, "30", reimbursable=True)


@row
def receipt(world):
    file = ReceiptFile("taxi.jpg", "image/jpeg", photo(), 1, [photo()])
    return add_receipt(actor=world.staff, expense_id=world.expense.pk, file=file)


@row
def expense_category(world):
    return save_category(actor=world.owner, name="Hotels")


def spent(world):
    return {"date": DAY, "category": "Meals", "amount": "12.50"}


def paid(world):
    return {"expenses": token_of(world.expense), "paid_on": DAY}


def named(world):
    return {"name": "Lodging", "markup_percent": "10"}


def nothing(world):
    return {}


PAGES = [
    Page("expenses:all", Role.STAFF),
    Page("expenses:log", Role.STAFF, data=lambda world: spent(world) | {"project": world.project}),
    Page("expenses:list", Role.ADMIN, ("project",)),
    Page("expenses:create", Role.ADMIN, ("project",), data=spent),
    Page("expenses:edit", Role.STAFF, ("expense",), data=spent, not_for=NOT_THEIRS),
    Page("expenses:delete", Role.STAFF, ("expense",), data=nothing, not_for=NOT_THEIRS),
    Page("expenses:receipt", Role.STAFF, ("receipt",), for_manager=True),
    Page("expenses:owed", Role.ACCOUNTANT, data=paid),
    Page("expenses:owe_again", Role.ACCOUNTANT, ("expense",), data=nothing),
    Page("expenses:categories", Role.ADMIN),
    Page("expenses:create_category", Role.ADMIN, data=named),
    Page("expenses:edit_category", Role.ADMIN, ("expense_category",), data=named),
    Page("expenses:delete_category", Role.ADMIN, ("expense_category",), data=nothing),
]
