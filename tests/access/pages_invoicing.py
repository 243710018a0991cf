from invup.roles import Role
from tests import factories
from tests.access.walk import Page, row
from tests.invoicing import billing


@row
def draft(world):
    factories.entry(world.staff, world.project)
    return billing.draft(world.owner, world.client)


@row
def line(world):
    return world.draft.lines.get()


@row
def invoice(world):
    factories.entry(world.staff, world.project)
    return billing.issued(world.owner, world.client)


PAGES = [
    Page("dashboard:show", Role.ACCOUNTANT),
    Page("wizard:clients", Role.ACCOUNTANT),
    Page(
        "wizard:review",
        Role.ACCOUNTANT,
        ("client",),
        query=lambda world: {"project": world.project, "service": world.service, "member": world.staff},
    ),
    Page("invoices:list", Role.ACCOUNTANT, query=lambda world: {"client": world.client}),
    Page("invoices:marks", Role.ACCOUNTANT),
    Page("invoices:of_client", Role.ACCOUNTANT, ("client",)),
    Page("invoices:of_entry", Role.ACCOUNTANT, ("entry",)),
    Page("invoices:show", Role.ACCOUNTANT, ("invoice",)),
    Page("invoices:void", Role.ACCOUNTANT, ("invoice",)),
    *(
        Page(f"invoices:{name}", Role.ACCOUNTANT, ("draft",))
        for name in ("edit", "issue", "delete", "add_line")
    ),
    *(
        Page(f"invoices:{name}", Role.ACCOUNTANT, ("draft", "line"))
        for name in ("edit_line", "delete_line", "line_entries")
    ),
]
