"""The checks that every way of writing an entry goes through."""

from collections.abc import Callable, Collection, Iterable

from invup.columns import EARLIEST_DATE, LATEST_DATE
from invup.models import Member
from invup.refusals import Forbidden, Invalid, Refusal
from invup.roles import Permission
from invup.text.strings import count_of
from rates.directory.assignments import Roster, load_roster
from timeentries.models import DESCRIPTION_LENGTH, MAX_SECONDS, Entry
from timeentries.rules.closed_periods import Closures

MAX_AT_ONCE = 500


class EntriesRefuse(Refusal):
    def __init__(self, reasons: dict[int, Refusal]) -> None:
        super().__init__(f"Nothing was changed: {count_of(len(reasons), 'entry', 'entries')} refused.")
        self.reasons = reasons


def check_each(entries: Iterable[Entry], check: Callable[[Entry], object]) -> None:
    """Goes on after a refusal, so that every entry in the way can be named at once."""
    reasons = {}
    for entry in entries:
        try:
            check(entry)
        except Forbidden:
            raise
        except Refusal as refusal:
            reasons[entry.pk] = refusal
    if reasons:
        raise EntriesRefuse(reasons)


def check_how_many(entry_ids: Collection[int]) -> None:
    if not entry_ids:
        raise Invalid("Tick at least one entry.")
    if len(entry_ids) > MAX_AT_ONCE:
        raise Invalid(f"Change at most {MAX_AT_ONCE} entries at once. Narrow the filters, and go in parts.")


def permission_to_write(actor: Member, entry: Entry) -> Permission:
    return Permission.LOG_TIME if entry.member_id == actor.pk else Permission.LOG_FOR_OTHERS


def check_changeable(actor: Member, entry: Entry, closures: Closures | None = None) -> None:
    """May this entry, where it is now, be written, changed or deleted?"""
    actor.require(permission_to_write(actor, entry))
    if reason := (closures or Closures.around(actor, [entry], writing=True)).why_fixed(entry):
        raise Refusal(reason)


def check_duration(seconds: int) -> None:
    if not 1 <= seconds <= MAX_SECONDS:
        raise Invalid("An entry lasts from a second to 24 hours. For minutes, write 45m.", field="seconds")


def check_description(description: str) -> None:
    if len(description) > DESCRIPTION_LENGTH:
        raise Invalid(f"Keep the description to {DESCRIPTION_LENGTH:,} characters.", field="description")
    if "\0" in description:
        raise Invalid("A description cannot hold null characters.", field="description")


def check_placement(entry: Entry, roster: Roster | None = None) -> None:
    """May time be logged for this member, project, service and date?"""
    member, project, service = entry.member, entry.project, entry.service
    if not EARLIEST_DATE <= entry.date <= LATEST_DATE:
        raise Invalid(f"Enter a date from {EARLIEST_DATE.year} to {LATEST_DATE.year}.", field="date")
    if not member.is_active:
        raise Refusal(f"{member} is deactivated. Reactivate them to log their time.", field="member")
    if project.archived:
        raise Refusal(f"{project} is archived. Choose another project.", field="project")
    if service and service.archived:
        raise Refusal(f"{service} is archived. Choose another service.", field="service")
    roster = roster or load_roster(member.firm, [project.pk])
    if service and project.uses_services and not roster.offers(project.pk, service.pk):
        raise Refusal(f"{project} does not use {service}. Choose one of its services.", field="service")
    if roster.allows(member.pk, project.pk, entry.service_id):
        return
    if not roster.allows_any(member.pk, project.pk):
        raise Refusal(f"{member} is not assigned to {project}. An admin can add them.", field="project")
    if service is None:
        raise Refusal(f"Choose one of the services that {member} has on {project}.", field="service")
    raise Refusal(
        f"{member} is not assigned to {service} on {project}. An admin can add them.", field="service"
    )


def check_task(entry: Entry) -> None:
    if entry.task and entry.task.project_id != entry.project_id:
        raise Invalid(f"{entry.task} is a task of another project.", field="task")
