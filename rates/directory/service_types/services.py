from typing import TypedDict, Unpack

from django.db import transaction

from invup.db.finding import find
from invup.models import Member
from invup.roles import Permission
from rates.models import Service
from rates.queries import services_of
from rates.records import save_record


class ServiceValues(TypedDict, total=False):
    name: str
    billable: bool


@transaction.atomic
def create_service(*, actor: Member, name: str, billable: bool = True, unique_name: bool = False) -> Service:
    actor.require(Permission.MANAGE_FIRM)
    service = Service(firm=actor.firm)
    save_record(actor, service, {"name": name, "billable": billable}, unique_name=unique_name)
    return service


@transaction.atomic
def update_service(
    *, actor: Member, service_id: int, unique_name: bool = False, **values: Unpack[ServiceValues]
) -> Service:
    """Changes only the values given."""
    actor.require(Permission.MANAGE_FIRM)
    service = find(services_of(actor).select_for_update(no_key=True), pk=service_id)
    save_record(actor, service, values, unique_name=unique_name)
    return service
