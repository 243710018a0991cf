from invup.roles import Role
from tests.access.walk import Page, row
from tests.contracts.running import monthly, retainer


@row
def pool(world):
    return monthly(world.owner, world.client, retainer()).rows.get().pool


PAGES = [Page("retainers:balance", Role.ACCOUNTANT, ("pool",))]
