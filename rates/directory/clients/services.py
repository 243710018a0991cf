from typing import TypedDict, Unpack

from django.conf import settings
from django.db import transaction
from django.utils.module_loading import import_string

from invup.db.finding import find
from invup.models import Member
from invup.roles import Permission
from invup.text.electronic_addresses import with_tidy_address
from rates.models import Client
from rates.queries import clients_of
from rates.records import save_record


class BillingDetails(TypedDict, total=False):
    legal_name: str
    email: str
    address_line1: str
    address_line2: str
    city: str
    region: str
    postal_code: str
    country: str
    tax_id: str
    registration_number: str
    electronic_address: str
    language: str
    einvoice_profile: str
    buyer_reference: str


class ClientValues(BillingDetails, total=False):
    name: str
    currency: str


@transaction.atomic
def create_client(
    *,
    actor: Member,
    name: str,
    currency: str | None = None,
    unique_name: bool = False,
    **details: Unpack[BillingDetails],
) -> Client:
    actor.require(Permission.INVOICE)
    client = Client(firm=actor.firm)
    save_record(
        actor,
        client,
        {"name": name, "currency": currency or actor.firm.currency, **with_tidy_address(details)},
        unique_name=unique_name,
    )
    return client


@transaction.atomic
def update_client(
    *, actor: Member, client_id: int, unique_name: bool = False, **values: Unpack[ClientValues]
) -> Client:
    """Changes only the values given. Its projects keep their own currencies."""
    actor.require(Permission.INVOICE)
    client = find(clients_of(actor).select_for_update(no_key=True), pk=client_id)
    language = client.language or actor.firm.language
    save_record(actor, client, with_tidy_address(values), unique_name=unique_name)
    if language != (client.language or actor.firm.language):
        import_string(settings.ON_LANGUAGE_CHANGE)(actor.firm, client, was=language)
    return client
