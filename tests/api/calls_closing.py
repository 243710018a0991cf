import tests.access.pages_closing  # noqa: F401  Its rows are used here.
from invup.roles import Role
from tests.api.walk import Call


def a_month(world):
    return {"month": "2001-02-01"}


CALLS = [
    Call("list_closed_months", Role.ACCOUNTANT),
    Call("close_month", Role.ACCOUNTANT, body=a_month),
    Call("get_closing_checklist", Role.ACCOUNTANT, query=a_month),
    Call("get_closed_month", Role.ACCOUNTANT, ("closed_month",)),
    Call("reopen_month", Role.OWNER, ("closed_month",)),
]
