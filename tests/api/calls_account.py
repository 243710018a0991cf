from invup.roles import Role
from tests.access import pages_account  # noqa: F401 (for its rows)
from tests.api.walk import Call

ACCOUNTANT = Role.ACCOUNTANT

CALLS = [
    Call("list_remittances", ACCOUNTANT, query=lambda world: {"client_id": world.remittance.client}),
    Call("record_remittance", ACCOUNTANT, body=lambda world: {"client_id": world.client, "amount": "10"}),
    *(
        Call(f"{verb}_remittance", ACCOUNTANT, ("remittance",))
        for verb in ("get", "apply", "refund", "reverse")
    ),
    Call("pay_from_account", ACCOUNTANT, ("payable_from_account",)),
    Call("move_to_account", ACCOUNTANT, ("overpaid_invoice",)),
    *(Call(name, ACCOUNTANT, ("written_off_invoice",)) for name in ("list_write_offs", "write_off")),
    Call("reverse_write_off", ACCOUNTANT, ("written_off_invoice", "small_write_off")),
    Call("ageing", ACCOUNTANT),
]
