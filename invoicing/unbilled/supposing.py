"""Entries as they would be after a change that has not been saved."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Any

from django.db.models import BigIntegerField, BooleanField, Case, F, Field, Q, QuerySet, Value, When
from django.db.models.functions import Cast

from timeentries.models import Entry
from timeentries.valuation import as_if_billed


@dataclass(frozen=True)
class Supposed:
    """What a `RateBook` cannot say, because the database decides by it which draft an entry goes to."""

    # By project.
    clients: Mapping[int, int | None] = field(default_factory=dict)
    # By service.
    billable: Mapping[int, bool] = field(default_factory=dict)
    # Entries that take their project's currency, and the book's rate.
    rerated_ids: Collection[int] = ()
    # By project. Logged time keeps its currency, but an expense is billed in its project's.
    currencies: Mapping[int, str] = field(default_factory=dict)
    # By project.
    billings: Mapping[int, str] = field(default_factory=dict)

    def applied_to(self, entries: QuerySet[Entry]) -> QuerySet[Entry]:
        """An annotation hides the column of its name from every later filter, sum and `values_list`."""
        columns: dict[str, Any] = as_if_billed(self.billings)
        if self.clients:
            moves = (
                When(project=pk, then=Cast(Value(to), BigIntegerField())) for pk, to in self.clients.items()
            )
            columns["project__client"] = Case(
                *moves, default=F("project__client"), output_field=BigIntegerField()
            )
        if self.billable:
            switches = (When(service=pk, then=on) for pk, on in self.billable.items())
            columns["service__billable"] = Case(
                *switches, default=F("service__billable"), output_field=BooleanField()
            )
        if self.rerated_ids:
            rerated = Q(pk__any=self.rerated_ids)
            values = {
                "locked_rate": None,
                "locked_day_seconds": None,
                "locked_source": Value(""),
                "currency": F("project__currency"),
            }
            for name, value in values.items():
                columns[name] = Case(When(rerated, then=value), default=F(name), output_field=Field())
        # Django lets an annotation take a field's name only once that field is not selected.
        return entries.values("id").annotate(**columns) if columns else entries  # type: ignore[return-value]
