"""Which logged time a change of rates can reach."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from functools import cached_property, reduce
from operator import or_
from typing import NamedTuple

from django.contrib.postgres.fields import ArrayField
from django.db.models import Count, DateField, Func, IntegerField, Min, Q, QuerySet, Sum, Value

from invup.money import rate_per
from rates.book import RateBook, RateRow, Work
from rates.chain import Scope
from timeentries.models import BILLED_TIME, Entry

_LOOKUPS = ("member", "project__client", "project", "service")


class SummedWork(NamedTuple):
    work: Work
    lock: Decimal | None
    entries: int
    seconds: int


@dataclass(frozen=True)
class Reach:
    now: RateBook
    then: RateBook

    def changed_scopes(self, kind: str) -> set[Scope]:
        def rates(rows: list[RateRow]) -> set[tuple[Scope, object]]:
            return {
                (
                    row.scope,
                    (row.currency, row.unit, getattr(row, kind), row.effective_from, row.effective_to),
                )
                for row in rows
                if getattr(row, kind) is not None
            }

        return {scope for scope, _ in rates(self.now.rows) ^ rates(self.then.rows)}

    @cached_property
    def regraded(self) -> set[int]:
        now, then = (
            {each._replace(grade_name=None) for each in book.gradings} for book in (self.now, self.then)
        )
        return {each.member_id for each in now ^ then}

    @cached_property
    def recounted(self) -> set[int]:
        """The projects whose unit or length of a day changes."""
        return {pk for pk, _ in self.now.day_lengths.items() ^ self.then.day_lengths.items()}

    @property
    def changes_cost(self) -> bool:
        by_grade = any(row.scope.grade_id and row.cost_rate is not None for row in self.then.rows)
        return bool(self.changed_scopes("cost_rate") or (self.regraded and by_grade))

    def _by_member(self, scopes: set[Scope]) -> set[Scope]:
        """An entry names no grade, so a grade stands for everyone who has ever had it."""
        return {scope for scope in scopes if scope.grade_id is None} | {
            scope._replace(member_id=grading.member_id, grade_id=None)
            for scope in scopes
            for grading in self.then.gradings
            if scope.grade_id and scope.grade_id == grading.grade_id
        }

    @cached_property
    def scopes(self) -> set[Scope]:
        """None of them names a grade."""
        now, then = self.now, self.then
        return {
            *self._by_member(self.changed_scopes("bill_rate")),
            *(Scope(member_id=pk) for pk in self.regraded),
            *(Scope(service_id=pk) for pk in now.non_billable_service_ids ^ then.non_billable_service_ids),
            *(Scope(project_id=pk) for pk, facts in now.projects.items() if facts != then.projects[pk]),
            *(Scope(project_id=pk) for pk in self.recounted),
            *([Scope()] if now.precedence != then.precedence else []),
        }

    def includes(self, member_id: int, project_id: int, service_id: int | None) -> bool:
        own = (member_id, self.now.projects[project_id].client_id, project_id, service_id, None)
        return any(
            all(part in (None, mine) for part, mine in zip(scope, own, strict=True)) for scope in self.scopes
        )

    @cached_property
    def era(self) -> Func:
        """Numbers the spans of days in which no rate of either book starts or ends, and no grade changes."""
        rows = (*self.now.rows, *self.then.rows)
        edges = {date.min, *(row.effective_from or date.min for row in rows)}
        edges |= {row.effective_to + timedelta(1) for row in rows if row.effective_to}
        edges |= {each.effective_from or date.min for each in (*self.now.gradings, *self.then.gradings)}
        days = Value(sorted(edges), ArrayField(DateField()))
        return Func("date", days, function="width_bucket", output_field=IntegerField())

    def narrowed(self, entries: QuerySet[Entry]) -> QuerySet[Entry]:
        if Scope() in self.scopes:
            return entries
        each = (
            Q(**{name: pk for name, pk in zip(_LOOKUPS, scope[:-1], strict=True) if pk})
            for scope in self.scopes
        )
        return entries.filter(reduce(or_, each, Q(pk__in=[])))

    def summed(self, entries: QuerySet[Entry]) -> Iterator[SummedWork]:
        groups = (
            self.narrowed(entries)
            .annotate(era=self.era)
            .values_list(
                "member", "project", "service", "currency", "locked_rate", "locked_day_seconds", "era"
            )
        )
        for member, project, service, currency, rate, length, _, day, count, seconds in groups.annotate(
            Min("date"), count=Count("*"), billed=Sum(BILLED_TIME)
        ):
            lock = None if rate is None else rate_per(length, rate)
            yield SummedWork(Work(member, project, service, day, currency), lock, count, seconds)
