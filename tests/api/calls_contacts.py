from invup.roles import Role
from tests.access.pages_contacts import values
from tests.api.walk import Call

CALLS = [
    Call("list_contacts", Role.ACCOUNTANT, ("client",)),
    Call("create_contact", Role.ACCOUNTANT, ("client",), body=values),
    Call("get_contact", Role.ACCOUNTANT, ("client", "contact")),
    Call("change_contact", Role.ACCOUNTANT, ("client", "contact"), body=values),
    Call("delete_contact", Role.ACCOUNTANT, ("client", "contact")),
]
