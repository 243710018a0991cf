from base64 import b64encode

from invup.roles import Role
from tests.api.walk import Call
from tests.bank.files import table

CONTENT = b64encode(table("2026-03-03,Bo Sample,Thanks,5.00").encode()).decode()

CALLS = [
    Call("import_bank_statement", Role.ACCOUNTANT, body=lambda world: {"content": CONTENT}),
    Call("list_bank_transactions", Role.ACCOUNTANT),
    Call("get_bank_transaction", Role.ACCOUNTANT, ("bank_line",)),
    Call(
        "match_bank_transaction",
        Role.ACCOUNTANT,
        ("bank_line",),
        body=lambda world: {"client_id": world.client},
    ),
    Call("set_bank_transaction_aside", Role.ACCOUNTANT, ("bank_line",)),
    Call("reopen_bank_transaction", Role.ACCOUNTANT, ("bank_line_aside",)),
]
