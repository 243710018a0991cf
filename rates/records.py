"""What the services of clients, projects, services, tasks and topics have in common."""

from collections.abc import Iterable, Mapping
from typing import Any

from django.db.models import PROTECT, QuerySet

from invup.audit.models import Area
from invup.audit.services import assign, record, would_change
from invup.db import advisory_locks
from invup.db.validation import cleaned
from invup.models import Member
from invup.money import known_currencies
from invup.refusals import Invalid, Refusal
from invup.tenancy.models import FirmModel
from rates.models import Client, Project, Service, Task, Topic
from rates.units import DayTerms

Record = Client | Project | Service
AnyRecord = Record | Task | Topic

# Changing one of these reprices unlocked time, as changing a rate does.
_PRICING_FIELDS = ("billable", "billing", "fee", "client", "currency", "uses_services", *DayTerms._fields)


def noun_of(item: AnyRecord) -> str:
    return str(item._meta.verbose_name)


def check_currency(currency: str) -> None:
    if currency not in known_currencies():
        raise Invalid("Choose a currency by its code, such as USD.", field="currency")


def check_own(actor: Member, rows: Iterable[FirmModel | None], field: str) -> None:
    if any(row is not None and row.firm_id != actor.firm_id for row in rows):
        raise Invalid("Choose from this firm's own list.", field=field)


def save_record(
    actor: Member, item: AnyRecord, values: Mapping[str, Any], *, unique_name: bool = False
) -> None:
    """Check, write and audit these values, on a new or an existing record.

    Pages ask for a `unique_name`, as two of one name look the same in a picker. Imports and the API may make
    namesakes, and those can still be edited, since only a name that changes is checked.
    """
    is_new = item.pk is None
    if "currency" in values:
        check_currency(values["currency"])
    texts = {name: value for name, value in values.items() if isinstance(value, str)}
    values = {**values, **cleaned(type(item), texts)}
    reprices = not is_new and would_change(item, values, *_PRICING_FIELDS)
    is_renamed = would_change(item, values, "name")
    changes = assign(item, values)
    if not changes:
        return
    if unique_name and is_renamed:
        _refuse_namesake(item)
    item.save()
    summary = f"{'Added' if is_new else 'Changed'} the {noun_of(item)} {item}"
    record(actor, Area.RATE if reprices else Area.SETTINGS, summary, item, changes)


def _refuse_namesake(item: AnyRecord) -> None:
    """A project's name need only differ from those of its client's other projects."""
    advisory_locks.acquire(f"names of {item._meta.label_lower}", [item.firm_id])
    others: QuerySet[Any] = type(item).objects.filter(firm=item.firm_id).exclude(pk=item.pk or 0)
    if isinstance(item, Project):
        others = others.filter(client=item.client)
    if other := others.filter(name__iexact=item.name).order_by("sort_name", "id").first():
        remedy = "Restore it from the archive" if other.archived else "Use that one"
        message = f"There is already a {noun_of(other)} called {other}. {remedy}, or choose another name."
        raise Refusal(message, field="name")


def is_used(item: FirmModel) -> bool:
    """Does anything refer to it that must not be deleted along with it?"""
    relations: Iterable[Any] = item._meta.get_fields(include_hidden=True)
    return any(
        relation.related_model.objects.filter(firm=item.firm_id, **{relation.field.name: item}).exists()
        for relation in relations
        if relation.one_to_many and relation.on_delete is PROTECT
    )
