from invup.roles import Role
from tests.access.walk import Page, row
from tests.exchange.support import enter


@row
def exchange_rate(world):
    return enter(world.owner, "EUR", "1.2", "USD")


def typed(world):
    return {"day": "2026-03-30", "base": "GBP", "units": "1.27", "currency": "USD"}


PAGES = [
    Page("exchange:list", Role.ACCOUNTANT),
    Page("exchange:set", Role.ADMIN, data=typed),
    Page("exchange:upload", Role.ADMIN),
    Page("exchange:delete", Role.ADMIN, ("exchange_rate",), data=lambda world: {}),
]
