from functools import partial
from typing import Annotated, Any

from django.db.models import QuerySet
from ninja import Query
from pydantic import Field

from invup.api.auth import ApiRequest
from invup.api.fields import UNSET, Day, Id, Whole
from invup.api.routing import Routes
from invup.api.schemas import Listing, Paging
from invup.db.finding import find
from invup.models import Member
from invup.roles import Permission
from timeentries import services
from timeentries.api.schemas import ShownEntry, WorkBody, show_entries, show_entry, show_saved
from timeentries.filtering.filters import EntryFilter
from timeentries.models import Entry
from timeentries.queries import entries_for
from timeentries.writedowns.services import set_billed_time

routes = Routes("Time")


class EntryChanges(WorkBody):
    shown_as = ShownEntry

    member_id: Id = UNSET
    date: Day = UNSET
    seconds: Whole = UNSET
    confirm_overage: bool = Field(False, description="Log it even if it goes past a retainer's hours.")
    billed_seconds: Whole | None = Field(
        None, examples=[None], description="Writes it down or up. Null bills it as worked."
    )


class NewEntry(EntryChanges):
    project_id: Id
    date: Day
    seconds: Annotated[Whole, Field(description="From 1 to 86,400.", examples=[3600])]


class EntryQuery(Paging):
    date_from: Day = UNSET
    date_to: Day = UNSET
    member_id: Id = UNSET
    client_id: Id = UNSET
    project_id: Id = UNSET
    service_id: Id = UNSET
    task_id: Id = UNSET
    topic_id: Id = UNSET
    billable: bool = UNSET
    approved: bool = UNSET
    invoiced: bool = UNSET

    def entry_filter(self) -> EntryFilter:
        parts = {name: value for name, value in self.filters().items() if name in EntryQuery.model_fields}
        for name in [name for name in parts if name.endswith("_id")]:
            parts[f"{name}s"] = (parts.pop(name),)
        return EntryFilter(**parts)

    def narrow(self, rows: QuerySet[Any]) -> QuerySet[Any]:
        return self.entry_filter().apply(rows)


@routes.add("GET", "time/entries", Permission.LOG_TIME)
def list_entries(request: ApiRequest, query: Query[EntryQuery]) -> Listing[ShownEntry]:
    """Newest first. Staff see their own, and those of the projects that they manage."""
    return query.page(entries_for(request.member), partial(show_entries, request.member))


@routes.add("POST", "time/entries", Permission.LOG_TIME, creates=True)
def create_entry(request: ApiRequest, body: NewEntry) -> ShownEntry:
    """For the token's member, unless an owner or admin names another."""
    actor = request.member
    entry = services.log_time(
        actor=actor, **{"member": actor, **body.arguments(actor, but=["billed_seconds"])}
    )
    return show_saved(actor, _with_billed_time(actor, entry, body.billed_seconds))


@routes.add("GET", "time/entries/{int:entry_id}", Permission.LOG_TIME)
def get_entry(request: ApiRequest, entry_id: int) -> ShownEntry:
    return show_entry(request.member, find(entries_for(request.member), pk=entry_id))


@routes.add("PATCH", "time/entries/{int:entry_id}", Permission.LOG_TIME)
def change_entry(request: ApiRequest, entry_id: int, body: EntryChanges) -> ShownEntry:
    """A new member, project, service or date prices it anew. A new duration caps its write-down."""
    actor = request.member
    entry = find(entries_for(actor), pk=entry_id)
    before = show_entry(actor, entry)
    changed = {name for name, value in body.given().items() if value != getattr(before, name, value)}
    # Writing down takes other rights than editing, so what is merely sent back must ask for neither.
    if changed - {"billed_seconds"}:
        values = body.arguments(actor, but=["billed_seconds"])
        entry = services.edit_entry(actor=actor, entry_id=entry_id, **values)
    if "billed_seconds" in (body.model_fields_set if actor.can(Permission.INVOICE) else changed):
        entry = _with_billed_time(actor, entry, body.billed_seconds)
    return show_saved(actor, entry)


@routes.add("DELETE", "time/entries/{int:entry_id}", Permission.LOG_TIME)
def delete_entry(request: ApiRequest, entry_id: int) -> None:
    services.delete_entry(actor=request.member, entry_id=entry_id)


def _with_billed_time(actor: Member, entry: Entry, billed_seconds: int | None) -> Entry:
    if billed_seconds in (entry.billed_seconds, entry.billed_time):
        return entry
    return set_billed_time(actor=actor, entry_id=entry.pk, billed_seconds=billed_seconds)
