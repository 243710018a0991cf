from decimal import Decimal

from invoicing.account.services import record_remittance
from invoicing.account.write_offs import write_off
from invup.roles import Role
from tests.access.pages_ledger import invoice_of_100
from tests.access.walk import Page, row
from tests.factories import ISSUE_DAY


@row
def remittance(world):
    """All of it is on account, and the client has an invoice to pay."""
    return record_remittance(
        actor=world.owner,
        client_id=world.part_paid_invoice.client_id,
        amount=Decimal(25),
        received_on=ISSUE_DAY,
        today=ISSUE_DAY,
        allocations={},
    )


@row
def payable_from_account(world):
    return world.remittance and world.part_paid_invoice


@row
def small_write_off(world):
    invoice = invoice_of_100(world)
    return write_off(
        actor=world.owner, invoice_id=invoice.pk, amount=Decimal(5), date=ISSUE_DAY, today=ISSUE_DAY
    )


@row
def written_off_invoice(world):
    return world.small_write_off.invoice


def one_dollar(world):
    return {"amount": "1", "day": ISSUE_DAY.isoformat()}


PAGES = [
    Page("remittances:list", Role.ACCOUNTANT, query=lambda world: {"client": world.remittance.client}),
    Page("remittances:record", Role.ACCOUNTANT, query=lambda world: {"client": world.remittance.client}),
    Page("remittances:show", Role.ACCOUNTANT, ("remittance",)),
    Page("remittances:allocate", Role.ACCOUNTANT, ("remittance",)),
    Page("remittances:refund", Role.ACCOUNTANT, ("remittance",), data=one_dollar),
    Page("remittances:reverse", Role.ACCOUNTANT, ("remittance",), data=lambda world: {}),
    Page("remittances:apply", Role.ACCOUNTANT, ("payable_from_account",), data=one_dollar),
    Page("remittances:move", Role.ACCOUNTANT, ("overpaid_invoice",), data=one_dollar),
    Page("remittances:write_off", Role.ACCOUNTANT, ("part_paid_invoice",), data=one_dollar),
    Page(
        "remittances:reverse_write_off",
        Role.ACCOUNTANT,
        ("written_off_invoice", "small_write_off"),
        data=lambda world: {},
    ),
]
