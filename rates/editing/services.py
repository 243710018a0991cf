"""Every change to a rate goes through `apply_changes`."""

from collections.abc import Collection, Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.db.models import Q

from invup.audit.models import Area, AuditEvent
from invup.audit.services import assign, event_of, record_all
from invup.db.finding import find, not_found
from invup.firm_admin.services import lock_firm
from invup.models import Firm, Member
from invup.money import decimal_places, trim
from invup.refusals import Invalid
from invup.roles import Permission
from rates.book import Kind, RateRow
from rates.chain import PARTS, Scope
from rates.editing.changes import DeleteRow, RateChange, SaveRow, SetRate, rows_after
from rates.editing.checks import check_day, check_first_days, check_row
from rates.editing.history import KINDS, UNSAVED
from rates.models import Client, Grade, Project, Rate, Service
from rates.units import RateUnit

_MODELS: dict[str, Any] = {
    "member": Member,
    "client": Client,
    "project": Project,
    "service": Service,
    "grade": Grade,
}
_Parts = dict[str, dict[int, Any]]


@transaction.atomic
def save_rate(
    *,
    actor: Member,
    scope: Scope,
    currency: str | None = None,
    bill_rate: Decimal | None = None,
    cost_rate: Decimal | None = None,
    effective_from: date | None = None,
    effective_to: date | None = None,
    rate_id: int | None = None,
    unit: str = RateUnit.HOUR,
) -> Rate:
    """Add a row, or replace all that the row `rate_id` holds. The currency defaults to the scope's."""
    currency = currency or currency_of(actor.firm, scope, "cost_rate" if bill_rate is None else "bill_rate")
    row = RateRow(
        rate_id or UNSAVED, scope, currency, bill_rate, cost_rate, effective_from, effective_to, unit
    )
    apply_changes(actor=actor, changes=[SaveRow(row)])
    return Rate.objects.get(
        firm=actor.firm, currency=currency, unit=unit, effective_from=effective_from, **scope._asdict()
    )


@transaction.atomic
def update_rate(*, actor: Member, rate_id: int, **values: Any) -> Rate:
    """Changes only the values given, which are those of `save_rate` and the ids of a scope."""
    actor.require(Permission.SET_RATES)
    lock_firm(actor.firm_id)
    row = find(Rate.objects, firm=actor.firm, pk=rate_id).row
    scope = row.scope._replace(**{name: values.pop(name) for name in Scope._fields if name in values})
    apply_changes(actor=actor, changes=[SaveRow(row._replace(scope=scope, **values))])
    return Rate.objects.get(firm=actor.firm, pk=rate_id)


def delete_rate(*, actor: Member, rate_id: int) -> None:
    apply_changes(actor=actor, changes=[DeleteRow(rate_id)])


def change_rate(
    *,
    actor: Member,
    scope: Scope,
    rate: Decimal | None,
    starting: date | None = None,
    kind: Kind = "bill_rate",
    currency: str | None = None,
    unit: str = RateUnit.HOUR,
) -> None:
    """Set one rate from a day on, or end it with None. Earlier work keeps the rate that it had."""
    currency = currency or currency_of(actor.firm, scope, kind)
    apply_changes(actor=actor, changes=[SetRate(scope, currency, kind, rate, starting, unit=unit)])


def currency_of(firm: Firm, scope: Scope, kind: Kind) -> str:
    owner: Client | Project | None = None
    if kind == "bill_rate" and scope.project_id:
        owner = Project.objects.filter(firm=firm, pk=scope.project_id).first()
    elif kind == "bill_rate" and scope.client_id:
        owner = Client.objects.filter(firm=firm, pk=scope.client_id).first()
    return (owner or firm).currency


@transaction.atomic
def apply_changes(*, actor: Member, changes: Sequence[RateChange], audited: bool = True) -> int:
    """Save all of the changes or none. Returns how many rows were added, changed or deleted.

    A caller that records them as one event of its own turns `audited` off.
    """
    actor.require(Permission.SET_RATES)
    if not changes:
        return 0
    # A history is read and then rewritten, and may have no row to lock yet. So the firm's edits take turns.
    firm = lock_firm(actor.firm_id)
    scopes, row_ids = _concerned(changes)
    stored = _stored_rates(firm, scopes, row_ids)
    before = {pk: rate.row for pk, rate in stored.items()}
    parts = _load_parts(firm, scopes | {row.scope for row in before.values()})

    after = rows_after(before.values(), changes)
    written = [row for row in after if row != before.get(row.id)]
    for row in written:
        check_row(row, firm.currency)
    check_first_days(after)

    dropped = sorted(before.keys() - {row.id for row in after})
    events = [_delete(actor, stored[pk], parts) for pk in dropped]
    events += [_write(actor, stored.get(row.id) or Rate(firm=firm), row, parts) for row in written]
    if audited:
        record_all(events)
    return len(dropped) + len(written)


def _concerned(changes: Sequence[RateChange]) -> tuple[set[Scope], set[int]]:
    scopes, row_ids = set(), set()
    for change in changes:
        match change:
            case SetRate():
                check_day(change.starting, "starting")
                scopes.add(change.scope)
            case SaveRow(row):
                scopes.add(row.scope)
                row_ids |= {row.id} - {UNSAVED}
            case DeleteRow(row_id):
                row_ids.add(row_id)
    return scopes, row_ids


def _stored_rates(firm: Firm, scopes: Collection[Scope], row_ids: set[int]) -> dict[int, Rate]:
    wanted = Q(Q(pk__in=row_ids), *(Q(**scope._asdict()) for scope in scopes), _connector=Q.OR)
    stored = Rate.objects.filter(wanted, firm=firm).in_bulk()
    if not row_ids <= stored.keys():
        raise not_found(Rate)
    return stored


def _load_parts(firm: Firm, scopes: Collection[Scope]) -> _Parts:
    parts = {}
    for index, part in enumerate(PARTS):
        ids = {scope[index] for scope in scopes} - {None}
        parts[part] = _MODELS[part].objects.filter(firm=firm).in_bulk(ids)
        if len(parts[part]) < len(ids):
            raise Invalid(f"Choose one of this firm's {part}s.", field=part)
    return parts


def _write(actor: Member, rate: Rate, row: RateRow, parts: _Parts) -> AuditEvent:
    verb = "Changed" if rate.pk else "Added"
    changes = _assign_row(rate, row, parts)
    rate.save()
    return event_of(actor, Area.RATE, f"{verb} the {rate.title}", rate, changes)


def _delete(actor: Member, rate: Rate, parts: _Parts) -> AuditEvent:
    _assign_row(rate, rate.row, parts)
    emptied = assign(rate, dict.fromkeys([*KINDS, "effective_from", "effective_to"]))
    event = event_of(actor, Area.RATE, f"Deleted the {rate.title}", rate, emptied)
    rate.delete()
    return event


def _assign_row(rate: Rate, row: RateRow, parts: _Parts) -> dict[str, tuple[Any, Any]]:
    """Loads the rate's parts and trims its amounts first, so that the audit log reads well."""
    if rate.pk:
        for name, value in _values_of(rate.row, parts).items():
            setattr(rate, name, value)
    return assign(rate, _values_of(row, parts))


def _values_of(row: RateRow, parts: _Parts) -> dict[str, Any]:
    places = decimal_places(row.currency)
    return {
        **{part: None if pk is None else parts[part][pk] for part, pk in zip(PARTS, row.scope, strict=True)},
        "currency": row.currency,
        **{
            kind: None if getattr(row, kind) is None else trim(Decimal(getattr(row, kind)), places)
            for kind in KINDS
        },
        "effective_from": row.effective_from,
        "effective_to": row.effective_to,
        "unit": row.unit,
    }
