from collections.abc import Mapping
from typing import Any, TypedDict, Unpack

from django.db import transaction

from invoicing.contacts.queries import contacts_of
from invoicing.sending.headers import MAX_RECIPIENTS, is_address
from invoicing.sending.models import Contact
from invup.audit.models import Area
from invup.audit.services import assign, record
from invup.db.finding import find
from invup.db.validation import cleaned
from invup.models import Member
from invup.refusals import Invalid, Refusal
from invup.roles import Permission
from rates.models import Client
from rates.queries import clients_of

_MARKS = {"gets_invoices": "invoices", "gets_copies": "copies", "gets_reminders": "reminders"}


class ContactValues(TypedDict, total=False):
    name: str
    email: str
    title: str
    phone: str
    note: str
    gets_invoices: bool
    gets_copies: bool
    gets_reminders: bool


@transaction.atomic
def create_contact(*, actor: Member, client_id: int, **values: Unpack[ContactValues]) -> Contact:
    """It gets no mail unless it is marked. `gets_reminders` is by default the same as `gets_invoices`."""
    contact = Contact(firm=actor.firm, client=_lock_client(actor, client_id))
    _save(actor, contact, {"gets_reminders": values.get("gets_invoices", False), **values})
    return contact


@transaction.atomic
def update_contact(
    *, actor: Member, client_id: int, contact_id: int, **values: Unpack[ContactValues]
) -> Contact:
    """Changes only the values given."""
    _lock_client(actor, client_id)
    contact = find(contacts_of(actor, client_id), pk=contact_id)
    _save(actor, contact, values)
    return contact


@transaction.atomic
def delete_contact(*, actor: Member, client_id: int, contact_id: int) -> None:
    client = _lock_client(actor, client_id)
    contact = find(contacts_of(actor, client_id), pk=contact_id)
    changes = {"email": (contact.email, "")} if contact.email else {}
    record(actor, Area.SETTINGS, f"Removed the contact {contact} of {client}", contact, changes)
    contact.delete()


def _lock_client(actor: Member, client_id: int) -> Client:
    """Its contacts are checked against each other, so they change one at a time."""
    actor.require(Permission.INVOICE)
    return find(clients_of(actor).select_for_update(no_key=True), pk=client_id)


def _save(actor: Member, contact: Contact, values: Mapping[str, Any]) -> None:
    verb = "Changed" if contact.pk else "Added"
    changes = assign(contact, cleaned(Contact, values))
    _check(contact)
    _check_against(contact, list(contacts_of(actor, contact.client_id).exclude(pk=contact.pk or 0)))
    if changes:
        contact.save()
        record(actor, Area.SETTINGS, f"{verb} the contact {contact} of {contact.client}", contact, changes)


def _check(contact: Contact) -> None:
    if not (contact.name or contact.email):
        raise Invalid("Enter a name or an email address.", field="name")
    if contact.email and not is_address(contact.email):
        raise Invalid("Mail cannot be sent to this address. Check how it is written.", field="email")
    if not contact.email and any(getattr(contact, mark) for mark in _MARKS):
        raise Invalid("A contact who gets mail needs an email address.", field="email")


def _check_against(contact: Contact, others: list[Contact]) -> None:
    for other in others:
        if contact.email and other.email.lower() == contact.email.lower():
            raise Refusal(f"The contact {other} already has this address.", field="email")
    for mark, mail in _MARKS.items():
        if getattr(contact, mark) and sum(getattr(other, mark) for other in others) >= MAX_RECIPIENTS:
            raise Refusal(f"At most {MAX_RECIPIENTS} of a client's contacts can get {mail}.", field=mark)
