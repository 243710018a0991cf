from invup.roles import Role
from tests.access.walk import Page, row
from tests.deposits.acting import deposit_of
from tests.factories import ProjectFactory


@row
def deposit(world):
    # For a project of its own, so that no other row deducts it.
    project = ProjectFactory(firm=world.firm, client=world.client)
    return deposit_of(world.owner, world.client, 10, project=project)


def an_amount(world):
    return {"amount": "500"}


PAGES = [
    Page("deposits:start", Role.ACCOUNTANT),
    Page("deposits:for_client", Role.ACCOUNTANT, ("client",), data=an_amount),
    Page("deposits:for_project", Role.ACCOUNTANT, ("project",), data=an_amount),
    Page("deposits:deduct", Role.ACCOUNTANT, ("draft", "deposit"), data=lambda world: {"amount": "0"}),
]
