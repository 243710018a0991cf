from invup.roles import Role
from tests.access.walk import Page, row
from tests.invoicing import billing

PERIOD = {"date_from": "2026-01-01", "date_to": "2026-12-31"}


def invoice_of_100(world):
    return billing.issue(world.owner, billing.manual_draft(world.owner, world.client, ["100"]))


@row
def part_payment(world):
    return billing.pay(world.owner, invoice_of_100(world), "40")


@row
def part_paid_invoice(world):
    return world.part_payment.invoice


@row
def overpaid_invoice(world):
    invoice = invoice_of_100(world)
    billing.pay(world.owner, invoice, "100")
    billing.credit(world.owner, invoice, "30")
    return invoice


PAGES = [
    Page("payments:record", Role.ACCOUNTANT, ("part_paid_invoice",)),
    Page("payments:refund", Role.ACCOUNTANT, ("overpaid_invoice",)),
    Page("payments:reverse", Role.ACCOUNTANT, ("part_paid_invoice", "part_payment"), data=lambda world: {}),
    Page("payments:ageing", Role.ACCOUNTANT),
    Page("payments:aged_invoices", Role.ACCOUNTANT, query=lambda world: {"client": world.client}),
    Page("payments:statement", Role.ACCOUNTANT, ("client",)),
    Page("exports:choose", Role.ACCOUNTANT),
    Page("exports:download", Role.ACCOUNTANT, query=lambda world: {"layout": "xero", **PERIOD}),
]
