from base64 import b64encode

from invup.roles import Role
from tests.api.walk import Call, resource
from tests.expenses.support import photo

STAFF, ACCOUNTANT, ADMIN = Role.STAFF, Role.ACCOUNTANT, Role.ADMIN
NOT_THEIRS = (ACCOUNTANT,)


def expense(world):
    return {"project_id": world.project, "date": "2026-03-15", "category": "Travel", "amount": "30.00"}


def upload(world):
    return {"file_name": "bus.png", "content": b64encode(photo("PNG")).decode()}


CALLS = [
    Call("list_expenses", STAFF),
    Call("create_expense", STAFF, body=expense),
    Call("get_expense", STAFF, ("expense",), for_manager=True),
    Call("change_expense", STAFF, ("expense",), body=expense, not_for=NOT_THEIRS),
    Call("delete_expense", STAFF, ("expense",), not_for=NOT_THEIRS),
    Call("pay_back_expenses", ACCOUNTANT, body=lambda world: {"expense_ids": [world.expense]}),
    Call("owe_expense_again", ACCOUNTANT, ("expense",)),
    Call("list_receipts", STAFF, ("expense",), for_manager=True),
    Call("add_receipt", STAFF, ("expense",), body=upload, not_for=NOT_THEIRS),
    Call("get_receipt", STAFF, ("expense", "receipt"), for_manager=True),
    Call("delete_receipt", STAFF, ("expense", "receipt"), not_for=NOT_THEIRS),
    *resource(
        "expense_category",
        "expense_categories",
        "expense_category",
        read=STAFF,
        write=ADMIN,
        body=lambda world: {"name": "Mileage", "unit": "km", "unit_price": "0.45"},
    ),
]
