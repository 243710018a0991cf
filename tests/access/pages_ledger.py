from invup.roles import Role
from tests.access.pages_journal import in_a_year_with_a_payment
from tests.access.walk import Page, row
from tests.factories import CreditNoteFactory, ManualInvoiceFactory, PaymentFactory


def invoice_of_100(world):
    return ManualInvoiceFactory(actor=world.owner, client=world.client, lines=[["100"]], issued=True)


@row
def part_payment(world):
    return PaymentFactory(actor=world.owner, invoice=invoice_of_100(world), amount="40")


@row
def part_paid_invoice(world):
    return world.part_payment.invoice


@row
def overpaid_invoice(world):
    invoice = invoice_of_100(world)
    PaymentFactory(actor=world.owner, invoice=invoice, amount="100")
    CreditNoteFactory(actor=world.owner, invoice=invoice, amount="30")
    return invoice


PAGES = [
    Page("payments:record", Role.ACCOUNTANT, ("part_paid_invoice",)),
    Page("payments:refund", Role.ACCOUNTANT, ("overpaid_invoice",)),
    Page("payments:reverse", Role.ACCOUNTANT, ("part_paid_invoice", "part_payment"), data=lambda world: {}),
    Page("payments:ageing", Role.ACCOUNTANT),
    Page("payments:ageing_file", Role.ACCOUNTANT, (lambda world: "csv",)),
    Page("payments:aged_invoices", Role.ACCOUNTANT, query=lambda world: {"client": world.client}),
    Page("payments:statement", Role.ACCOUNTANT, ("client",)),
    Page("exports:choose", Role.ACCOUNTANT),
    Page(
        "exports:download",
        Role.ACCOUNTANT,
        query=lambda world: {"layout": "xero", **in_a_year_with_a_payment(world)},
    ),
]
