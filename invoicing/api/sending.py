from datetime import datetime

from ninja import Query
from pydantic import Field

from invoicing.invoices.queries import invoices_for
from invoicing.sending import links, services
from invoicing.sending.headers import MAX_RECIPIENTS
from invoicing.sending.models import DeliveryState
from invup.api.auth import ApiRequest
from invup.api.fields import UNSET
from invup.api.routing import Routes
from invup.api.schemas import Body, Listing, Paging, Shown
from invup.db.finding import find
from invup.roles import Permission

routes = Routes("Sending")


class ShownDelivery(Shown):
    id: int
    invoice_id: int
    recipient: str
    is_copy: bool
    subject: str
    is_reminder: bool
    state: DeliveryState
    reason: str = Field(description="Why it has not arrived, or may not have.")
    changed_at: datetime


class ShownLink(Shown):
    url: str


class Mail(Body):
    recipients: list[str] = Field(
        default=UNSET,
        max_length=MAX_RECIPIENTS,
        description="Each an address, or `Name <address>`. By default whoever gets the client's invoices.",
    )
    copies: list[str] = Field(
        default=UNSET,
        max_length=MAX_RECIPIENTS,
        description="By default the contacts who get copies, or nobody if `recipients` is given.",
    )
    subject: str = UNSET
    message: str = UNSET


USUAL_MAIL = Mail()


@routes.add("POST", "invoices/{int:invoice_id}/send", Permission.INVOICE, creates=True)
def send_invoice(request: ApiRequest, invoice_id: int, body: Mail = USUAL_MAIL) -> Listing[ShownDelivery]:
    """Queues a mail with the PDF for each recipient."""
    queued = services.send_invoice(actor=request.member, invoice_id=invoice_id, **body.given())
    return Listing(items=ShownDelivery.of_each(queued), count=len(queued))


@routes.add("GET", "invoices/{int:invoice_id}/deliveries", Permission.INVOICE)
def list_deliveries(request: ApiRequest, invoice_id: int, query: Query[Paging]) -> Listing[ShownDelivery]:
    """Newest first."""
    invoice = find(invoices_for(request.member), pk=invoice_id)
    return query.page(invoice.deliveries.order_by("-id"), ShownDelivery.of_each)


@routes.add("POST", "invoices/{int:invoice_id}/link", Permission.INVOICE, creates=True)
def share_invoice(request: ApiRequest, invoice_id: int) -> ShownLink:
    """The link at which the client sees it without signing in. It stays the same until it is revoked."""
    return ShownLink.of(links.share_invoice(actor=request.member, invoice_id=invoice_id))


@routes.add("DELETE", "invoices/{int:invoice_id}/link", Permission.INVOICE)
def revoke_link(request: ApiRequest, invoice_id: int) -> None:
    links.revoke_link(actor=request.member, invoice_id=invoice_id)
