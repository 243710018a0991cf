"""What the operations on clients, projects and services share."""

from typing import TypeVar

from invup.models import Member
from rates.directory.archive.services import archive_record, restore_record
from rates.models import Client, Project, Service

Archivable = TypeVar("Archivable", Client, Project, Service)


def set_archived(actor: Member, item: Archivable, archived: bool | None) -> Archivable:
    """Sending back what it already is takes no right to archive."""
    if archived is not None and archived != item.archived:
        (archive_record if archived else restore_record)(actor=actor, item=item)
        item.refresh_from_db()
    return item
