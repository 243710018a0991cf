"""What the services of clients, projects, services, tasks and topics have in common."""

from collections.abc import Iterable, Mapping
from typing import Any

from django.db.models import PROTECT

from invup.audit.models import Area
from invup.audit.services import assign, record
from invup.db.validation import cleaned
from invup.models import Member
from invup.money import known_currencies
from invup.refusals import Invalid
from invup.tenancy.models import FirmModel
from rates.models import Client, Project, Service, Task, Topic

Record = Client | Project | Service
AnyRecord = Record | Task | Topic

# Changing one of these reprices unlocked time, as changing a rate does.
_PRICING_FIELDS = ("billable", "client", "currency", "uses services")


def noun_of(item: AnyRecord) -> str:
    return str(item._meta.verbose_name)


def check_currency(currency: str) -> None:
    if currency not in known_currencies():
        raise Invalid("Choose a currency by its code, such as USD.", field="currency")


def check_own(actor: Member, rows: Iterable[FirmModel | None], field: str) -> None:
    if any(row is not None and row.firm_id != actor.firm_id for row in rows):
        raise Invalid("Choose from this firm's own list.", field=field)


def save_record(actor: Member, item: AnyRecord, values: Mapping[str, Any]) -> None:
    """Check, write and audit these values, on a new or an existing record."""
    is_new = item.pk is None
    if "currency" in values:
        check_currency(values["currency"])
    texts = {name: value for name, value in values.items() if isinstance(value, str)}
    changes = assign(item, {**values, **cleaned(type(item), texts)})
    if not changes:
        return
    item.save()
    reprices = not is_new and any(name in changes for name in _PRICING_FIELDS)
    summary = f"{'Added' if is_new else 'Changed'} the {noun_of(item)} {item}"
    record(actor, Area.RATE if reprices else Area.SETTINGS, summary, item, changes)


def is_used(item: FirmModel) -> bool:
    """Does anything refer to it that must not be deleted along with it?"""
    relations: Iterable[Any] = item._meta.get_fields(include_hidden=True)
    return any(
        relation.related_model.objects.filter(firm=item.firm_id, **{relation.field.name: item}).exists()
        for relation in relations
        if relation.one_to_many and relation.on_delete is PROTECT
    )
