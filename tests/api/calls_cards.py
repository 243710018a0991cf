from invup.roles import Role
from tests.access import pages_cards  # noqa: F401
from tests.api.walk import Call

CALLS = [
    Call(
        "list_card_payments", Role.ACCOUNTANT, query=lambda world: {"invoice_id": world.card_payment.invoice}
    )
]
