"""A calendar is its member's alone, whatever anyone's role."""

from collections.abc import Collection
from datetime import datetime
from typing import Any, NamedTuple

from django.db.models import OuterRef, Q, QuerySet, Subquery

from invup.models import Member
from rates.models import Project, Service
from timeentries.calendars.models import Calendar, Conversion, Meeting
from timeentries.filtering.pickers import Places


class Placement(NamedTuple):
    project: Project
    service: Service | None = None
    billable: bool = True

    @property
    def code(self) -> str:
        return f"{self.project.pk}-{self.service.pk if self.service else 0}-{self.billable:d}"


def calendars_for(actor: Member, now: datetime) -> QuerySet[Calendar]:
    """One at most."""
    return Calendar.objects.filter(firm=actor.firm, member=actor, expires_at__gt=now)


def meetings_for(actor: Member, now: datetime) -> QuerySet[Meeting]:
    """Each has the `entry_id` that it was converted to, if it was."""
    conversions = conversions_like(actor, OuterRef("identity"), OuterRef("likeness"))
    return (
        Meeting.objects.filter(firm=actor.firm, calendar__in=calendars_for(actor, now))
        .annotate(entry_id=Subquery(conversions.values("entry_id")[:1]))
        .order_by("started_at", "id")
    )


def conversions_like(actor: Member, identity: Any, likeness: Any) -> QuerySet[Conversion]:
    return Conversion.objects.filter(
        Q(identity=identity) | Q(likeness=likeness), firm=actor.firm, member=actor
    )


def suggestions_for(actor: Member, meetings: Collection[Meeting], places: Places) -> dict[int, Placement]:
    """By meeting id: where the last of its series is logged now, or else the last with its title."""
    open_services = {option.id: option.detail.split() for option in places.projects}
    conversions = Conversion.objects.filter(
        firm=actor.firm, member=actor, entry__project__in=open_services
    ).select_related("entry__project", "entry__service")
    suggestions = {}
    for key in ("subject", "series"):
        alike = conversions.filter(**{f"{key}__in": {getattr(meeting, key) for meeting in meetings}})
        latest = {getattr(each, key): each.entry for each in alike.order_by(key, "-id").distinct(key)}
        for meeting in meetings:
            if entry := latest.get(getattr(meeting, key)):
                service = entry.service if str(entry.service_id) in open_services[entry.project_id] else None
                suggestions[meeting.pk] = Placement(entry.project, service, entry.billable)
    return suggestions
