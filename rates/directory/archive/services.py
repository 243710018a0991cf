"""Putting away clients, projects and services. What has been used is archived, never deleted."""

from typing import Any

from django.db import transaction
from django.db.models import QuerySet

from invup.audit.models import Area
from invup.audit.services import record
from invup.db.finding import find
from invup.models import Member
from invup.refusals import Refusal
from invup.roles import Permission
from rates.editing.changes import DeleteRow
from rates.editing.services import apply_changes
from rates.models import Client, Project
from rates.records import Record, is_used, noun_of


@transaction.atomic
def archive_record(*, actor: Member, item: Record) -> None:
    """A client takes its projects along."""
    item = _locked(actor, item)
    if isinstance(item, Client):
        for project in item.projects.filter(archived=False).select_for_update(no_key=True):
            _set_archived(actor, project, True)
    _set_archived(actor, item, True)


@transaction.atomic
def restore_record(*, actor: Member, item: Record, with_projects: bool = False) -> None:
    """A project brings its client back. A client brings its projects only when asked."""
    item = _locked(actor, item)
    if isinstance(item, Project) and item.client:
        _set_archived(actor, item.client, False)
    if isinstance(item, Client) and with_projects:
        for project in item.projects.filter(archived=True).select_for_update(no_key=True):
            _set_archived(actor, project, False)
    _set_archived(actor, item, False)


@transaction.atomic
def delete_record(*, actor: Member, item: Record) -> None:
    item = _locked(actor, item)
    if is_used(item):
        raise Refusal(f"{item} has been used, so it cannot be deleted. Archive it instead.")
    apply_changes(actor=actor, changes=[DeleteRow(pk) for pk in item.rates.values_list("pk", flat=True)])
    record(actor, Area.SETTINGS, f"Deleted the {noun_of(item)} {item}", item)
    item.delete()


@transaction.atomic
def retire_record(*, actor: Member, item: Record) -> None:
    """Deletes it if it was never used, and otherwise archives it."""
    item = _locked(actor, item)
    (archive_record if is_used(item) else delete_record)(actor=actor, item=item)


def _locked(actor: Member, item: Record) -> Record:
    actor.require(Permission.MANAGE_FIRM)
    rows: QuerySet[Any] = type(item).objects.select_for_update()
    return find(rows, firm=actor.firm, pk=item.pk)


def _set_archived(actor: Member, item: Record, archived: bool) -> None:
    if item.archived != archived:
        item.archived = archived
        item.save(update_fields=["archived"])
        record(
            actor, Area.SETTINGS, f"{'Archived' if archived else 'Restored'} the {noun_of(item)} {item}", item
        )
