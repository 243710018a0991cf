from invup.roles import Role
from tests.access.pages_contacts import values
from tests.api.walk import Call

STATEMENT = {"date_from": "2026-01-01", "date_to": "2026-04-30", "recipients": ["pay@example.com"]}

CALLS = [
    Call("list_contacts", Role.ACCOUNTANT, ("client",)),
    Call("create_contact", Role.ACCOUNTANT, ("client",), body=values),
    Call("get_contact", Role.ACCOUNTANT, ("client", "contact")),
    Call("change_contact", Role.ACCOUNTANT, ("client", "contact"), body=values),
    Call("delete_contact", Role.ACCOUNTANT, ("client", "contact")),
    Call("send_statement", Role.ACCOUNTANT, ("client",), body=lambda world: STATEMENT),
    Call("list_statement_deliveries", Role.ACCOUNTANT, ("client",)),
]
