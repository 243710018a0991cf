from invup.roles import Role
from tests import factories
from tests.access.walk import Page, row
from tests.invoicing import billing


@row
def einvoice(world):
    factories.configure(world.firm, country="DE", tax_id="DE123456788")
    client = factories.client(world.firm, name="Abroad Example", country="FR")
    return billing.issue(world.owner, billing.manual_draft(world.owner, client, ["100"]))


PAGES = [
    Page("documents:pdf", Role.ACCOUNTANT, ("invoice",)),
    Page("documents:xml", Role.ACCOUNTANT, ("einvoice",)),
]
