from invup.roles import Role
from tests.access.walk import row
from tests.api.walk import Call, resource
from tests.factories import (
    ClientFactory,
    CreditNoteFactory,
    EntryFactory,
    InvoiceFactory,
    ManualInvoiceFactory,
    PaymentFactory,
    ProjectFactory,
    RateFactory,
    TaxFactory,
)
from tests.rows import configure

ACCOUNTANT = Role.ACCOUNTANT
ADDRESS = {"address_line1": "1 Example St", "city": "Berlin", "postal_code": "10115", "country": "DE"}


@row
def vat(world):
    return TaxFactory(actor=world.owner, percent=19)


@row
def buyer(world):
    """With all that an e-invoice needs."""
    configure(world.firm, tax_id="DE123456789", email="billing@example.com", **ADDRESS)
    return ClientFactory(firm=world.firm, name="Buyer", email="pay@example.com", **ADDRESS)


@row
def open_draft(world):
    return ManualInvoiceFactory(actor=world.owner, client=world.buyer, lines=[["100", world.vat]])


@row
def draft_line(world):
    return world.open_draft.lines.get()


@row
def unpaid(world):
    return ManualInvoiceFactory(
        actor=world.owner, client=world.buyer, lines=[["100", world.vat]], issued=True
    )


@row
def unpaid_line(world):
    return world.unpaid.lines.get()


@row
def part_paid(world):
    return ManualInvoiceFactory(actor=world.owner, client=world.buyer, lines=[["100"]], issued=True)


@row
def first_payment(world):
    return PaymentFactory(actor=world.owner, invoice=world.part_paid, amount="10")


@row
def credited_entry(world):
    project = ProjectFactory(firm=world.firm, client=ClientFactory(firm=world.firm))
    return EntryFactory(member=world.staff, project=project)


@row
def credited(world):
    client = world.credited_entry.project.client
    RateFactory(firm=world.firm, client=client, bill_rate=100)
    invoice = InvoiceFactory(actor=world.owner, client=client, issued=True)
    CreditNoteFactory(actor=world.owner, invoice=invoice)
    return invoice


def time_to_bill(world):
    return {
        "client_id": world.client,
        "grouping": "project",
        "entry_ids": [world.entry],
        "project_ids": [world.project],
        "service_ids": [world.service],
        "member_ids": [world.staff],
        "tax_ids": [world.vat],
    }


def line(world):
    return {"name": "Travel", "quantity": "1", "unit_price": "20", "tax_ids": [world.vat]}


CALLS = [
    *resource(
        "tax",
        "taxes",
        "vat",
        read=ACCOUNTANT,
        write=ACCOUNTANT,
        body=lambda world: {"name": "GST", "percent": "5"},
    ),
    Call("get_invoice_settings", ACCOUNTANT),
    Call("change_invoice_settings", Role.ADMIN, body=lambda world: {"bank_name": "Example Bank"}),
    Call("preview_invoice", ACCOUNTANT, body=time_to_bill),
    Call("create_invoice", ACCOUNTANT, body=time_to_bill),
    Call("create_invoice_without_time", ACCOUNTANT, body=lambda world: {"client_id": world.client}),
    Call("list_invoices", ACCOUNTANT, query=lambda world: {"client_id": world.buyer}),
    Call("change_draft", ACCOUNTANT, ("open_draft",), body=lambda world: {"tax_ids": [world.vat]}),
    *(Call(name, ACCOUNTANT, ("open_draft",)) for name in ("delete_draft", "issue_invoice")),
    Call("add_line", ACCOUNTANT, ("open_draft",), body=line),
    Call("change_line", ACCOUNTANT, ("open_draft", "draft_line"), body=line),
    Call("delete_line", ACCOUNTANT, ("open_draft", "draft_line")),
    *(
        Call(name, ACCOUNTANT, ("unpaid",))
        for name in (
            *("get_invoice", "void_invoice", "get_pdf", "get_xml", "list_billed_entries"),
            "list_billed_items",
            *("list_invoice_payments", "list_credit_notes"),
            *("send_invoice", "list_deliveries", "share_invoice", "revoke_link"),
        )
    ),
    Call("list_payments", ACCOUNTANT, query=lambda world: {"client_id": world.buyer}),
    Call("record_payment", ACCOUNTANT, ("unpaid",), body=lambda world: {"amount": "1"}),
    Call("reverse_payment", ACCOUNTANT, ("part_paid", "first_payment")),
    Call(
        "release_credited_time",
        ACCOUNTANT,
        ("credited",),
        body=lambda world: {"entry_ids": [world.credited_entry]},
    ),
    Call("issue_credit_note", ACCOUNTANT, ("unpaid",), body=lambda world: {"line_ids": [world.unpaid_line]}),
]
