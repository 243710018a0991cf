from collections.abc import Collection
from datetime import date

from django.db.models import F, Q, QuerySet, Sum

from invup.models import Member
from invup.roles import Permission
from timeentries.models import Entry


def entries_for(actor: Member) -> QuerySet[Entry]:
    """Newest first. Staff see their own, and those of the projects that they manage."""
    entries = Entry.objects.filter(firm=actor.firm).order_by("-date", "-id")
    if actor.can(Permission.SEE_ALL_TIME):
        return entries
    return entries.filter(Q(member=actor) | Q(project__in=actor.managed_project_ids))


def with_names(entries: QuerySet[Entry]) -> QuerySet[Entry]:
    return entries.select_related("member", "project__client", "service", "task")


def last_logged_by(actor: Member) -> Entry | None:
    """Of the member's newest days only, so that years of entries are not read to find it."""
    newest = entries_for(actor).filter(member=actor).values("id")[:100]
    return Entry.objects.filter(firm=actor.firm, pk__in=newest).order_by((F("id") + 0).desc()).first()


def seconds_by_day(entries: QuerySet[Entry], days: Collection[date]) -> dict[date, int]:
    return dict(entries.filter(date__in=days).order_by().values_list("date").annotate(Sum("seconds")))
