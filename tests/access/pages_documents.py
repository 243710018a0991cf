from invup.roles import Role
from tests.access.walk import Page, row
from tests.factories import ClientFactory, ManualInvoiceFactory
from tests.rows import configure


@row
def einvoice(world):
    configure(world.firm, country="DE", tax_id="DE123456788")
    client = ClientFactory(firm=world.firm, name="Abroad Example", country="FR")
    return ManualInvoiceFactory(actor=world.owner, client=client, lines=[["100"]], issued=True)


PAGES = [
    Page("documents:pdf", Role.ACCOUNTANT, ("invoice",)),
    Page("documents:xml", Role.ACCOUNTANT, ("einvoice",)),
]
