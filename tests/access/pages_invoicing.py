from invup.roles import Role
from tests.access.walk import Page, row
from tests.factories import EntryFactory, InvoiceFactory, LogoFactory, TaxFactory


@row
def draft(world):
    EntryFactory(member=world.staff, project=world.project)
    return InvoiceFactory(actor=world.owner, client=world.client)


@row
def line(world):
    return world.draft.lines.get()


@row
def invoice(world):
    EntryFactory(member=world.staff, project=world.project)
    return InvoiceFactory(actor=world.owner, client=world.client, issued=True)


@row
def issued_line(world):
    return world.invoice.lines.get()


@row
def tax(world):
    return TaxFactory(actor=world.owner, percent=20)


@row
def logo(world):
    return LogoFactory(firm=world.firm, png=b"pixels")


def line_data(world):
    return {"name": "Copies", "quantity": 1, "unit": "piece", "unit_price": 5, "tax1": world.tax}


PAGES = [
    Page("invoices:create", Role.ACCOUNTANT, data=lambda world: {"client": world.client}),
    Page("invoices:add_line", Role.ACCOUNTANT, ("draft",), data=line_data),
    Page("credits:create", Role.ACCOUNTANT, ("invoice",)),
    Page("credits:release", Role.ACCOUNTANT, ("invoice",)),
    Page("credits:entries", Role.ACCOUNTANT, ("invoice", "issued_line")),
    Page("invoice_settings:edit", Role.ADMIN),
    Page("invoice_settings:logo", Role.ACCOUNTANT, ("logo",)),
    Page("invoice_settings:client", Role.ACCOUNTANT, ("client",), data=lambda world: {"tax1": world.tax}),
    Page("taxes:list", Role.ACCOUNTANT),
    Page("taxes:create", Role.ACCOUNTANT),
    Page("taxes:edit", Role.ACCOUNTANT, ("tax",)),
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
    *(Page(f"invoices:{name}", Role.ACCOUNTANT, ("draft",)) for name in ("edit", "issue", "delete")),
    *(
        Page(f"invoices:{name}", Role.ACCOUNTANT, ("draft", "line"))
        for name in ("edit_line", "delete_line", "line_entries", "line_items")
    ),
]
