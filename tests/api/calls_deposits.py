from invup.roles import Role
from tests.api.walk import Call


def a_deposit(world):
    return {"client_id": world.client, "project_id": world.project, "amount": "500", "tax_ids": [world.tax]}


CALLS = [
    Call("create_deposit", Role.ACCOUNTANT, body=a_deposit),
    Call("list_deposits", Role.ACCOUNTANT),
    Call("choose_deduction", Role.ACCOUNTANT, ("draft",), body=lambda world: {"deposit_id": world.deposit}),
]
