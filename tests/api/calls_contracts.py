from invup.roles import Role
from tests.api.walk import Call, resource

ACCOUNTANT = Role.ACCOUNTANT


def product(world):
    chosen = {"project_ids": [world.project], "tax_ids": [world.product_tax]}
    return {"name": "Crew", "calculation": "member_rate", **chosen}


def contract(world):
    rows = [{"product_id": world.product}]
    return {"client_id": world.client, "frequency": "monthly", "starts_on": "2026-03-01", "rows": rows}


CALLS = [
    *resource("product", "products", "product", read=ACCOUNTANT, write=Role.ADMIN, body=product),
    *resource(
        "contract",
        "contracts",
        "contract",
        read=ACCOUNTANT,
        write=ACCOUNTANT,
        body=contract,
        query=lambda world: {"client_id": world.client},
    ),
    *(
        Call(name, ACCOUNTANT, ("contract",))
        for name in (
            "pause_contract",
            "resume_contract",
            "preview_contract",
            "bill_contract_now",
            "list_runs",
        )
    ),
    Call("bill_period_again", ACCOUNTANT, ("billed_contract", "withdrawn_run")),
]
