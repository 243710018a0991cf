from typing import NamedTuple

from django.db.models import QuerySet

from invoicing.cards.keys import are_readable
from invoicing.cards.models import CardPayment, CardSettings, CardState
from invoicing.cards.units import UNSUPPORTED, chargeable
from invoicing.invoices.models import Invoice
from invup.models import Member
from invup.money import Money
from invup.roles import Permission


class Offer(NamedTuple):
    """What the client's link says about cards."""

    # What the button charges. Without one, there is no button.
    amount: Money | None = None
    is_test: bool = False
    under_way: CardPayment | None = None


def offer_on(invoice: Invoice) -> Offer:
    setup = CardSettings.objects.filter(firm=invoice.firm_id).first()
    if not (setup and invoice.is_owed):
        return Offer()
    if under_way := invoice.card_payments.filter(state=CardState.PROCESSING, is_test=False).first():
        return Offer(under_way=under_way)
    if not setup.is_on or invoice.currency in UNSUPPORTED or not are_readable(setup):
        return Offer()
    return Offer(chargeable(invoice.balance_money), setup.is_test)


def card_payments_for(member: Member) -> QuerySet[CardPayment]:
    member.require(Permission.INVOICE)
    return CardPayment.objects.filter(firm=member.firm).select_related("invoice__client").order_by("id")
