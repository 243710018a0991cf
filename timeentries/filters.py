"""Narrows entries, the same way on every page that lists or bills them."""

from dataclasses import dataclass
from datetime import date

from django.db.models import QuerySet

from timeentries.models import Entry


@dataclass(frozen=True)
class EntryFilter:
    """An empty part narrows nothing."""

    date_from: date | None = None
    date_to: date | None = None
    client_ids: tuple[int, ...] = ()
    project_ids: tuple[int, ...] = ()
    service_ids: tuple[int, ...] = ()
    member_ids: tuple[int, ...] = ()

    def apply(self, entries: QuerySet[Entry]) -> QuerySet[Entry]:
        lookups = {
            "date__gte": self.date_from,
            "date__lte": self.date_to,
            "project__client__in": self.client_ids,
            "project__in": self.project_ids,
            "service__in": self.service_ids,
            "member__in": self.member_ids,
        }
        return entries.filter(**{lookup: value for lookup, value in lookups.items() if value})
