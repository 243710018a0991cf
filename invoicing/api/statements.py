from datetime import date, datetime

from ninja import Query
from pydantic import Field

from invoicing.api.sending import Mail
from invoicing.payments import statement_mail
from invoicing.sending.models import Delivery, DeliveryState
from invup.api.auth import ApiRequest
from invup.api.fields import Day
from invup.api.routing import Routes
from invup.api.schemas import Listing, Paging, Shown
from invup.db.finding import find
from invup.roles import Permission
from rates.queries import clients_of

routes = Routes("Statements")


class ShownStatementDelivery(Shown):
    id: int
    date_from: date
    date_to: date
    recipient: str
    is_copy: bool
    subject: str
    state: DeliveryState
    reason: str = Field(description="Why it has not arrived, or may not have.")
    changed_at: datetime


class StatementMail(Mail):
    date_from: Day
    date_to: Day


def _show(delivery: Delivery) -> ShownStatementDelivery:
    statement = delivery.statement
    assert statement
    return ShownStatementDelivery.of(delivery, date_from=statement.date_from, date_to=statement.date_to)


@routes.add("POST", "clients/{int:client_id}/statement/send", Permission.INVOICE, creates=True)
def send_statement(
    request: ApiRequest, client_id: int, body: StatementMail
) -> Listing[ShownStatementDelivery]:
    """Queues a mail with the statement's PDF for each recipient."""
    queued = statement_mail.send_statement(
        actor=request.member, client_id=client_id, today=request.today, **body.given()
    )
    return Listing(items=list(map(_show, queued)), count=len(queued))


@routes.add("GET", "clients/{int:client_id}/statement/deliveries", Permission.INVOICE)
def list_statement_deliveries(
    request: ApiRequest, client_id: int, query: Query[Paging]
) -> Listing[ShownStatementDelivery]:
    """Newest first."""
    client = find(clients_of(request.member), pk=client_id)
    return query.page(
        statement_mail.statement_deliveries(request.member, client.pk), lambda page: map(_show, page)
    )
