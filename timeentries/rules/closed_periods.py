"""What keeps entries from being written: an invoice, a submitted week or a lock date."""

from collections import defaultdict
from collections.abc import Collection
from datetime import date
from typing import Any, Protocol

from invup.db import advisory_locks
from invup.models import Member
from invup.roles import Permission
from invup.text import formats
from timeentries.models import Entry
from timeentries.weeks.models import CLOSED, Week, WeekStatus

# Writers share a member's turn. Submitting a week takes it alone, and so waits for them.
MEMBERS_TIME = "a member's time"


class Closures:
    """Answers for these members and days, with at most two queries however many entries are asked about."""

    def __init__(
        self, actor: Member, member_ids: Collection[int], days: Collection[date], *, writing: bool = False
    ) -> None:
        self.actor = actor
        self._weeks: dict[int, list[Week]] = defaultdict(list)
        if not (actor.firm.approvals_required and days):
            return
        if writing:
            advisory_locks.acquire(MEMBERS_TIME, member_ids, shared=True)
        closed = Week.objects.filter(firm=actor.firm, member__any=member_ids, status__in=CLOSED)
        for week in closed.filter(last_day__gte=min(days), first_day__lte=max(days)):
            self._weeks[week.member_id].append(week)

    @classmethod
    def around(cls, actor: Member, entries: Collection[Entry], *, writing: bool = False) -> "Closures":
        return cls(
            actor, {entry.member_id for entry in entries}, {entry.date for entry in entries}, writing=writing
        )

    def why_fixed(self, entry: Entry) -> str:
        """Empty when the actor may write this entry where it is."""
        if entry.invoiced:
            return "This entry is on an invoice. To change it, void the invoice or delete the draft."
        if reason := self.why_closed(entry.member_id, entry.date):
            return reason
        if (lock := lock_date_over(self.actor, entry)) and not self.actor.can(Permission.MANAGE_FIRM):
            return f"{lock}. Ask an admin to make the change."
        return ""

    def why_closed(self, member_id: int, day: date) -> str:
        for week in self._weeks[member_id]:
            if week.first_day <= day <= week.last_day:
                remedy = (
                    "An admin can reopen it" if week.status == WeekStatus.APPROVED else "Withdraw it first"
                )
                return f"The week of {formats.day(week.first_day)} is {week.status}. {remedy}."
        return ""


class OnAProject(Protocol):
    """An entry or an expense."""

    @property
    def project(self) -> Any: ...
    @property
    def date(self) -> Any: ...


def lock_date_over(actor: Member, entry: OnAProject) -> str:
    """Names the lock date that covers it, if one does."""
    for name, last in (
        ("The firm's time", actor.firm.locked_until),
        (entry.project, entry.project.locked_until),
    ):
        if last and entry.date <= last:
            return f"{name} is locked up to {formats.day(last)}"
    return ""
