"""Addresses that keep a report's filter, or narrow it to what a figure stands for."""

from dataclasses import dataclass, replace
from datetime import date
from typing import Any

from django.utils.http import urlencode

from invup.columns import EARLIEST_DATE, LATEST_DATE
from invup.models import Firm
from reports.tabs.forms import Query
from reports.tabs.groups import CALENDAR, Group, span_of


@dataclass(frozen=True)
class Links:
    firm: Firm
    query: Query
    # The period's days, which the query may hold only by name.
    date_from: date | None
    date_to: date | None

    def changed(self, **changes: Any) -> "Links":
        return replace(self, query={name: value for name, value in (self.query | changes).items() if value})

    def within(self, group: Group) -> "Links":
        if group.by in CALENDAR:
            first, last = span_of(group.by, group.key, self.firm)
            first, last = max(first, self.date_from or EARLIEST_DATE), min(last, self.date_to or LATEST_DATE)
            return replace(self, date_from=first, date_to=last).with_dates()
        return self.without(group.by) if group.key is None else self.changed(**{group.by: [group.key]})

    def without(self, name: str) -> "Links":
        return self.changed(without=sorted({*self.query.get("without", ()), str(name)}))

    def with_dates(self) -> "Links":
        """For pages that know no named periods."""
        return self.changed(period=None, date_from=self.date_from, date_to=self.date_to)

    def to(self, name: str, *args: Any, **more: Any) -> str:
        return f"{self.firm.url(name, *args)}?{urlencode(self.changed(**more).query, doseq=True)}"

    def to_other_page(self, name: str, *args: Any, **more: Any) -> str:
        """With as much of the filter as every page that takes one understands."""
        own = dict.fromkeys(["billable", "approved", "invoiced", "without", "currency"])
        return self.with_dates().changed(**own).to(name, *args, **more)

    @property
    def entries(self) -> str:
        return self.to("reports:detailed")

    @property
    def billable(self) -> str:
        return self.to("reports:detailed", billable="yes")

    @property
    def not_billable(self) -> str:
        return self.to("reports:detailed", billable="no")

    @property
    def earning(self) -> str:
        """The entries that count as revenue."""
        approved = "yes" if self.firm.approvals_required else self.query.get("approved")
        return self.to("reports:detailed", billable="yes", approved=approved)

    @property
    def of_unknown_cost(self) -> str:
        return self.without("cost").entries
