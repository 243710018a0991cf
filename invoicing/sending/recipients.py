"""Who gets a client's mail."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from django.db.models import Q

from invoicing.sending.headers import checked_recipients, is_address
from invoicing.sending.models import Contact, Delivery, DeliveryState
from invup.refusals import Invalid
from rates.models import Client


class Recipient(NamedTuple):
    address: str
    is_copy: bool = False
    contact_id: int | None = None


class AddressBook:
    """A client's own address and its contacts, which come in the order in which they are shown."""

    def __init__(self, client: Client, contacts: Iterable[Contact] | None = None) -> None:
        if contacts is None:
            contacts = Contact.objects.filter(firm=client.firm_id, client=client)
        self.client, self.contacts = client, list(contacts)
        self._by_address = {contact.email.lower(): contact for contact in self.contacts if contact.email}

    @property
    def for_invoices(self) -> list[str]:
        marked = [contact.email for contact in self.contacts if contact.gets_invoices]
        return marked or list(filter(None, [self.client.email]))

    @property
    def for_copies(self) -> list[str]:
        return _without([each.email for each in self.contacts if each.gets_copies], self.for_invoices)

    @property
    def others(self) -> list[Contact]:
        """Those who have an address, but get no invoice unless they are chosen."""
        unused = _without([each.email for each in self.contacts], self.for_invoices + self.for_copies)
        return [contact for contact in self.contacts if contact.email and contact.email in unused]

    def addressed(self, recipients: Sequence[str] | None, copies: Sequence[str] | None) -> list[Recipient]:
        """Each address once. Whoever names the recipients also decides on the copies."""
        if recipients is None:
            recipients, copies = self.for_invoices, self.for_copies if copies is None else copies
            if not recipients:
                remedy = "Add one to the client" + (
                    ", or mark a contact to get invoices" * bool(self.contacts)
                )
                raise Invalid(f"{self.client} has no email address. {remedy}.", field="recipients")
        recipients = checked_recipients(recipients)
        copies = _without(checked_recipients(copies, field="copies"), recipients) if copies else []
        return [self._recipient(address, is_copy=address in copies) for address in recipients + copies]

    def for_reminders(self, earlier: Sequence[Delivery] = ()) -> list[Recipient]:
        """The contacts who are marked for them, or else whoever last got the invoice, or else the client.

        Only the mark brings a reminder to a contact, so one who was removed or has moved gets none.
        """
        marked = [contact.email for contact in self.contacts if contact.gets_reminders]
        sent = [each for each in earlier if each.may_have_arrived and not (each.is_reminder or each.is_copy)]
        typed = [
            each.recipient
            for each in sent
            if each.request_key == sent[-1].request_key and not each.contact_id
        ]
        own = filter(is_address, [self.client.email])
        addresses = marked or _without(typed, self._by_address) or _without(own, self._by_address)
        return [self._recipient(address) for address in addresses]

    def _recipient(self, address: str, *, is_copy: bool = False) -> Recipient:
        contact = self._by_address.get(address.lower())
        return Recipient(address, is_copy, contact.pk if contact else None)


def _without(addresses: Iterable[str], others: Iterable[str]) -> list[str]:
    taken = {address.lower() for address in others}
    return [address for address in addresses if address.lower() not in taken]


def listed(recipients: Sequence[Recipient]) -> str:
    return ", ".join(each.address + " (copy)" * each.is_copy for each in recipients)


def follow_contact(delivery: Delivery) -> str:
    """Gives an unsent mail its contact's present address, without saving, or says why it must not go."""
    if delivery.contact_id is None:
        return ""
    contact = Contact.objects.filter(firm=delivery.firm_id, pk=delivery.contact_id).first()
    if contact is None:
        return "The contact was removed."
    if not contact.email:
        return "The contact no longer has an email address."
    if delivery.is_reminder and not contact.gets_reminders:
        return "The contact no longer gets reminders."
    if contact.email.lower() != delivery.recipient.lower():
        if _has_its_own_mail(contact.email, delivery):
            return f"The contact's address is now {contact.email}, which has a mail of its own."
        delivery.recipient = contact.email
    return ""


def _has_its_own_mail(address: str, delivery: Delivery) -> bool:
    """Whoever corrects an address may well send the document again, rather than wait."""
    lost = [DeliveryState.FAILED, DeliveryState.CANCELLED]
    since = Q(pk__gt=delivery.pk, reminder_days=delivery.reminder_days) & ~Q(state__in=lost)
    to_address = delivery.document.deliveries.filter(firm=delivery.firm_id, recipient__iexact=address)
    return to_address.filter(Q(request_key=delivery.request_key) | since).exists()
