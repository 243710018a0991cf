from invup.roles import Role
from tests.api.walk import Call

CALLS = [
    Call("get_invoice_look", Role.ACCOUNTANT),
    Call("change_invoice_look", Role.ADMIN, body=lambda world: {"accent": "#0f766e"}),
    Call("list_unprintable_letters", Role.ACCOUNTANT, ("unpaid",)),
]
