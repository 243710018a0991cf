"""Narrows entries, the same way on every page that lists or bills them."""

from dataclasses import dataclass
from datetime import date

from django.db.models import Exists, OuterRef, Q, QuerySet

from rates.models import TaskTopic
from timeentries.models import UNBILLED, Entry, EntryTopic
from timeentries.valuation import BILLABLE

CAN_LACK = {"client": "project__client", "service": "service", "task": "task", "cost": "cost_rate"}


@dataclass(frozen=True)
class EntryFilter:
    """An empty part narrows nothing."""

    date_from: date | None = None
    date_to: date | None = None
    client_ids: tuple[int, ...] = ()
    project_ids: tuple[int, ...] = ()
    service_ids: tuple[int, ...] = ()
    member_ids: tuple[int, ...] = ()
    task_ids: tuple[int, ...] = ()
    # Any one of them will do, on the entry or on its task.
    topic_ids: tuple[int, ...] = ()
    billable: bool | None = None
    # Here, or in the tracker that the entry was imported from.
    invoiced: bool | None = None
    approved: bool | None = None
    currency: str = ""
    # Names from `CAN_LACK`.
    without: tuple[str, ...] = ()

    def apply(self, entries: QuerySet[Entry]) -> QuerySet[Entry]:
        return entries.filter(self.condition)

    @property
    def condition(self) -> Q:
        lookups = {
            "date__gte": self.date_from,
            "date__lte": self.date_to,
            "project__client__in": self.client_ids,
            "project__in": self.project_ids,
            "service__in": self.service_ids,
            "member__in": self.member_ids,
            "task__in": self.task_ids,
            "currency": self.currency,
            **{f"{CAN_LACK[name]}__isnull": True for name in self.without},
        }
        condition = Q(**{lookup: value for lookup, value in lookups.items() if value})
        if self.topic_ids:
            labels = {"firm": OuterRef("firm"), "topic__in": self.topic_ids}
            condition &= Q(
                Exists(EntryTopic.objects.filter(entry=OuterRef("pk"), **labels))
                | Exists(TaskTopic.objects.filter(task=OuterRef("task"), **labels))
            )
        if self.billable is not None:
            condition &= BILLABLE if self.billable else ~BILLABLE
        if self.invoiced is not None:
            condition &= ~UNBILLED if self.invoiced else UNBILLED
        if self.approved is not None:
            condition &= Q(approved=self.approved)
        return condition
