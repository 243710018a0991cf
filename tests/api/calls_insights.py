from invup.roles import Role
from tests.api.walk import Call

ACCOUNTANT, ADMIN = Role.ACCOUNTANT, Role.ADMIN


def offer(world):
    return {"name": "Walked", "value": "900.00"}


CALLS = [
    Call("list_budgets", ACCOUNTANT, for_manager=True),
    Call("set_budget", ADMIN, ("project",), body=lambda world: {"seconds": 3600}),
    Call("remove_budget", ADMIN, ("budgeted_project",)),
    Call("list_deals", ACCOUNTANT),
    Call("create_deal", ADMIN, body=lambda world: {**offer(world), "client_id": world.client}),
    Call("get_deal", ACCOUNTANT, ("deal",)),
    Call("change_deal", ADMIN, ("deal",), body=offer),
    *(Call(f"{verb}_deal", ADMIN, ("deal",)) for verb in ("win", "lose", "reopen", "delete")),
]
