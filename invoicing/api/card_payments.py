from datetime import datetime

from ninja import Query
from pydantic import Field

from invoicing.cards.models import CardPayment, CardState
from invoicing.cards.queries import card_payments_for
from invup.api.auth import ApiRequest
from invup.api.fields import UNSET, Figure, Id, amount
from invup.api.routing import Routes
from invup.api.schemas import Listing, Paging, Shown
from invup.roles import Permission

routes = Routes("Card payments")


class ShownCardPayment(Shown):
    id: int
    invoice_id: int
    amount: Figure
    currency: str
    started_at: datetime
    state: CardState
    is_test: bool = Field(description="Made with a test key, so it is never recorded.")
    intent_id: str = Field(description="Stripe's PaymentIntent, once there is one.")
    remittance_id: int | None


class CardPaymentQuery(Paging):
    invoice_id: Id = UNSET
    state: CardState = UNSET


def show(payment: CardPayment) -> ShownCardPayment:
    currency = payment.invoice.currency
    return ShownCardPayment.of(payment, amount=amount(payment.amount, currency), currency=currency)


@routes.add("GET", "card-payments", Permission.INVOICE)
def list_card_payments(request: ApiRequest, query: Query[CardPaymentQuery]) -> Listing[ShownCardPayment]:
    """Each time that a client began to pay through Stripe, oldest first."""
    return query.page(card_payments_for(request.member), lambda page: map(show, page))
