from io import BytesIO
from uuid import uuid4

from PIL import Image

from invoicing.sending.links import share_invoice
from invoicing.setup.services import set_logo
from invup.roles import Role
from tests.access.walk import VISITOR, Page, row
from tests.factories import DeliveryFactory, ManualInvoiceFactory


@row
def delivery(world):
    return DeliveryFactory(invoice=world.invoice, request_key=uuid4(), recipient="pay@example.com")


@row
def client_link(world):
    Image.new("RGB", (8, 8)).save(png := BytesIO(), "PNG")
    set_logo(actor=world.owner, content=png.getvalue())
    invoice = ManualInvoiceFactory(actor=world.owner, client=world.client, lines=[["100"]], issued=True)
    return share_invoice(actor=world.owner, invoice_id=invoice.pk)


LINK = (lambda world: world.firm.slug, lambda world: world.client_link.token)

PAGES = [
    *(Page(f"sending:{name}", Role.ACCOUNTANT, ("invoice",)) for name in ("send", "progress", "revoke")),
    Page("sending:share", Role.ACCOUNTANT, ("invoice",), method="post"),
    Page("sending:retry", Role.ACCOUNTANT, ("invoice", "delivery"), method="post"),
    Page("reminders:edit", Role.ADMIN, data=lambda world: {"days": "7", "exempt": world.client}),
    *(Page(f"public_invoice:{name}", VISITOR, LINK) for name in ("show", "time", "pdf", "logo")),
]
