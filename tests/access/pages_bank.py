from invoicing.bank.services import set_aside
from invup.roles import Role
from tests.access.walk import Page, row
from tests.bank.files import line


@row
def bank_line(world):
    return line(world.owner, "2026-03-02,Ann Example,Thanks,10.00")


@row
def bank_line_aside(world):
    made = line(world.owner, "2026-03-02,Example Bank,Interest,1.00")
    return set_aside(actor=world.owner, transaction_ids=[made.pk])[0]


def with_a_line(world):
    return {"state": "set_aside" if world.bank_line.is_set_aside else "waiting"}


PAGES = [
    Page("bank:list", Role.ACCOUNTANT, query=with_a_line),
    Page("bank:upload", Role.ACCOUNTANT),
    Page("bank:choose", Role.ACCOUNTANT, ("bank_line",), data=lambda world: {"client": world.client}),
    Page("bank:reopen", Role.ACCOUNTANT, ("bank_line_aside",), method="post"),
]
