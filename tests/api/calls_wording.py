from invup.roles import Role
from tests.api.walk import Call

CALLS = [
    Call("list_wording", Role.ACCOUNTANT),
    Call(
        "change_wording",
        Role.ADMIN,
        body=lambda world: {"language": "de", "english": "Total", "text": "Summe"},
    ),
]
