from datetime import date
from typing import Any

from django.conf import settings
from django.db.models import QuerySet, Subquery

from invoicing.defaults.queries import stored_wording
from invoicing.invoices.client_time import shown_time
from invoicing.invoices.models import OWED, Invoice, Status
from invoicing.invoices.queries import with_included_part
from invoicing.invoices.states import state_on
from invoicing.sending.headers import is_address
from invoicing.sending.models import ClientLink, Delivery, DeliveryState, ReminderExemption, ReminderSettings
from invup.db.finding import find
from invup.models import Firm, Member
from invup.roles import Role
from rates.models import Client

RECENT_DELIVERIES = 20


def live_link_of(invoice: Invoice) -> ClientLink | None:
    links = ClientLink.objects.filter(firm=invoice.firm_id, invoice=invoice).exclude(token="")
    return links.select_related("firm").first()


def invoice_behind(firm: Firm, token: str, today: date) -> Invoice:
    """With its `state`, and the firm's `wording`."""
    links = ClientLink.objects.exclude(token="").filter(firm=firm, token=token)
    invoices = Invoice.objects.annotate(state=state_on(today), wording=Subquery(stored_wording(firm.pk)))
    return find(invoices, firm=firm, pk__in=links.values("invoice"))


def time_for_client(invoice: Invoice) -> QuerySet[Any]:
    """No rate, source or id: only what a client may see of each entry."""
    links = with_included_part(shown_time(invoice))
    return links.values(
        "date", "member_name", "project_name", "description", "seconds", "included", "no_charge"
    )


def sending_of(invoice: Invoice) -> dict[str, Any]:
    """What the invoice's page shows of its mail and its link."""
    if invoice.is_draft:
        return {}
    return {
        "has_mail_server": settings.MAIL_CONFIGURED,
        "can_send": settings.MAIL_CONFIGURED and invoice.status == Status.ISSUED,
        "link": live_link_of(invoice),
        **progress_of(list(invoice.deliveries.order_by("-id")[:RECENT_DELIVERIES])),
    }


def progress_of(deliveries: list[Delivery]) -> dict[str, Any]:
    states = {delivery.state for delivery in deliveries}
    return {
        "deliveries": deliveries,
        "poll_seconds": 1 if DeliveryState.QUEUED in states else 15 * (DeliveryState.RETRYING in states),
        "version": ".".join(f"{each.pk}{each.state[0]}{each.attempts}" for each in deliveries),
    }


def reply_address(firm: Firm, sender: Member | None = None) -> str:
    """The firm's own address, or else that of a person who can answer."""
    owners = Member.objects.filter(firm=firm, role=Role.OWNER, is_active=True).order_by("id")
    addresses = [firm.email, sender.email if sender else "", *owners.values_list("email", flat=True)]
    return next(filter(is_address, addresses), "")


def remindable_invoices(firm: Firm) -> QuerySet[Invoice]:
    """Those still owed, and not being paid, by a client who is not exempt, if reminders are on."""
    if not ReminderSettings.objects.filter(firm=firm, is_on=True).exists():
        return Invoice.objects.none()
    # By the relation's name, as card payments are a layer above.
    being_paid = Invoice.objects.filter(
        firm=firm, card_payments__state="processing", card_payments__is_test=False
    )
    owed = Invoice.objects.filter(OWED, firm=firm).exclude(pk__in=being_paid)
    return owed.exclude(client__in=exempt_client_ids(firm))


def is_reminded(client: Client) -> bool:
    are_on = ReminderSettings.objects.filter(firm=client.firm_id, is_on=True).exists()
    return are_on and not ReminderExemption.objects.filter(firm=client.firm_id, client=client).exists()


def exempt_client_ids(firm: Firm) -> QuerySet[ReminderExemption, int]:
    return ReminderExemption.objects.filter(firm=firm).values_list("client", flat=True)
