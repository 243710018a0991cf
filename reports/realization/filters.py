"""Narrows what invoices billed, as `EntryFilter` narrows time."""

from dataclasses import dataclass
from datetime import date

from django.db.models import Q

from invup.columns import EARLIEST_DATE, LATEST_DATE
from invup.refusals import Invalid
from timeentries.filtering.filters import EntryFilter

CAN_LACK = ("client", "project", "service", "member", "manager")


@dataclass(frozen=True)
class BilledFilter(EntryFilter):
    """Its dates are those of documents and payments, and its currency is the invoice's."""

    manager_ids: tuple[int, ...] = ()
    kinds: tuple[str, ...] = ()

    @classmethod
    def like(cls, entry_filter: EntryFilter) -> "BilledFilter":
        """Refuses a filter that only entries can answer, since ignoring it would show too much."""
        unanswered = [
            *(name for name in ("task", "topic") if getattr(entry_filter, f"{name}_ids")),
            *(
                name
                for name in ("billable", "approved", "invoiced")
                if getattr(entry_filter, name) is not None
            ),
            *(name for name in entry_filter.without if name not in CAN_LACK),
        ]
        if unanswered:
            raise Invalid(
                f"What invoices billed cannot be filtered by “{unanswered[0]}”. "
                "Remove that filter, or count revenue as it was worked.",
                field="basis",
            )
        return cls(**vars(entry_filter))

    @property
    def days(self) -> tuple[date, date]:
        return self.date_from or EARLIEST_DATE, self.date_to or LATEST_DATE

    @property
    def of_allocations(self) -> Q:
        """All but the dates and the managers."""
        lookups = {
            "client__in": self.client_ids,
            "project__in": self.project_ids,
            "service__in": self.service_ids,
            "member__in": self.member_ids,
            "kind__in": self.kinds,
            "currency": self.currency,
            **{f"{name}__isnull": True for name in self.without if name != "manager"},
        }
        return Q(**{lookup: value for lookup, value in lookups.items() if value})

    def takes_manager(self, manager_id: int | None) -> bool:
        if "manager" in self.without and manager_id is not None:
            return False
        return not self.manager_ids or manager_id in self.manager_ids
