"""What the people who keep the books are told about card payments."""

from datetime import date

from invoicing.cards.gateway import DISPUTED, Event, StripeFault
from invoicing.cards.models import CardPayment
from invoicing.invoices.models import Status
from invoicing.payments.models import Remittance
from invup.models import Member
from invup.notifications.services import notify
from invup.roles import GRANTS, Permission
from invup.text import formats

_ROLES = [role for role, granted in GRANTS.items() if Permission.INVOICE in granted]


def tell(payment: CardPayment, title: str, detail: str, *, key: str = "") -> None:
    firm = payment.firm
    members = Member.objects.filter(firm=firm, role__in=_ROLES)
    path = firm.url("invoices:show", payment.invoice_id)
    notify(firm, members, title=title, detail=detail, path=path, key=key and f"card:{key}"[:100])


def paid(payment: CardPayment, remittance: Remittance, paid_on: date) -> None:
    invoice, details = payment.invoice, []
    if remittance.unallocated:
        if invoice.status == Status.VOID:
            details.append(f"{invoice} is void.")
        elif remittance.unallocated == remittance.amount:
            details.append(f"Nothing was left to pay on {invoice}.")
        left = formats.money(remittance.unallocated_money)
        details.append(f"{left} is on the client's account, to apply to another invoice or to refund.")
    if remittance.received_on != paid_on:
        details.append(
            f"It was paid on {formats.day(paid_on)}, but that month is closed, "
            f"so it is dated {formats.day(remittance.received_on)}."
        )
    title = f"{invoice.client.name} paid {formats.money(remittance.money)} through Stripe for {invoice}"
    tell(payment, title, " ".join(details))


def cannot_start(payment: CardPayment, fault: StripeFault, today: date) -> None:
    """Once a day for an invoice, however often its client tries."""
    title = f"{payment.invoice.client.name} could not pay {payment.invoice} by card"
    tell(payment, title, str(fault), key=f"start:{payment.invoice_id}:{today}")


def cannot_check(payment: CardPayment, fault: StripeFault) -> None:
    title = f"A card payment for {payment.invoice} cannot be checked"
    tell(payment, title, f"{fault} Enter the keys again under Settings > Cards.", key=f"check:{payment.pk}")


def taken_back(payment: CardPayment, event: Event) -> None:
    what = "disputed" if event.type == DISPUTED else "refunded, wholly or in part,"
    tell(
        payment,
        f"The card payment of {formats.money(payment.money)} for {payment.invoice} was {what} at Stripe",
        f"Nothing has changed in Invup. Look up {payment.intent_id} at Stripe, "
        "and record a refund or reverse the payment here if the money went back.",
        key=event.id,
    )
