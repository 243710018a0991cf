"""The resolver: a firm's rates in memory, and the walk through them."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from enum import StrEnum
from typing import Literal, NamedTuple

from invup.money import SECONDS_PER_HOUR, ZERO, rate_per
from rates.chain import COST_CHAIN, GRADE_LEVELS, PARTS_AT, Scope, Source, bill_chain
from rates.units import DayTerms, RateUnit, unit_of

Kind = Literal["bill_rate", "cost_rate"]


class RateRow(NamedTuple):
    id: int
    scope: Scope
    currency: str
    bill_rate: Decimal | None
    cost_rate: Decimal | None
    effective_from: date | None
    effective_to: date | None
    unit: str = RateUnit.HOUR

    def covers(self, day: date) -> bool:
        return (self.effective_from or date.min) <= day <= (self.effective_to or date.max)


class ProjectFacts(NamedTuple):
    client_id: int | None
    uses_services: bool
    days: DayTerms = DayTerms()


class Grading(NamedTuple):
    """A member's grade from a day until their next one. With no `grade_id`, they have none."""

    member_id: int
    effective_from: date | None
    grade_id: int | None
    grade_name: str | None = None


class Work(NamedTuple):
    """All that a rate depends on."""

    member_id: int
    project_id: int
    service_id: int | None
    date: date
    currency: str


# A `Work`, or a plain row of its columns.
WorkValues = tuple[int, int, int | None, date, str]


class Resolution(NamedTuple):
    rate: Decimal | None
    source: Source


_Span = tuple[date, date, Resolution]
_Lookup = tuple[Callable[[tuple[int | None, ...]], object], dict[object, list[_Span]]]

NO_RATE = Resolution(None, Source.NO_RATE)
NON_BILLABLE = Resolution(ZERO, Source.NON_BILLABLE)


class Outcome(StrEnum):
    USED = "used"
    OUTRANKED = "outranked"
    NOT_SET = "not-set"
    NOT_IN_FORCE = "not-in-force"
    OTHER_CURRENCY = "other-currency"
    OTHER_UNIT = "other-unit"


@dataclass(frozen=True)
class Step:
    """One level of an explanation. `row` is the one that the outcome speaks of."""

    source: Source
    outcome: Outcome
    rate: Decimal | None = None
    row: RateRow | None = None
    # At a grade's level, the member's grade on the day.
    grading: Grading | None = None


class RateBook:
    def __init__(
        self,
        *,
        rows: Iterable[RateRow],
        projects: Mapping[int, ProjectFacts],
        non_billable_service_ids: Set[int],
        precedence: str,
        home_currency: str,
        gradings: Iterable[Grading] = (),
        day_seconds: int = 8 * SECONDS_PER_HOUR,
        non_billable_project_ids: Set[int] = frozenset(),
    ) -> None:
        self.day_seconds = day_seconds
        # The length of a day, for each project that counts in days.
        self.day_lengths = {
            pk: length for pk, facts in projects.items() if (length := facts.days.rate_day(day_seconds))
        }
        self.projects = projects
        self.non_billable_service_ids = non_billable_service_ids
        # Their time keeps its rate, like that of an entry which is marked non-billable.
        self.non_billable_project_ids = non_billable_project_ids
        self.precedence = precedence
        self.home_currency = home_currency
        self.rows = sorted(rows, key=lambda row: row.effective_from or date.min, reverse=True)
        self._rows_by_scope: dict[Scope, list[RateRow]] = defaultdict(list)
        for row in self.rows:
            self._rows_by_scope[row.scope].append(row)
        self.gradings = sorted(gradings, key=lambda each: each.effective_from or date.min, reverse=True)
        self._gradings_by_member: dict[int | None, list[Grading]] = {}
        for grading in self.gradings:
            self._gradings_by_member.setdefault(grading.member_id, []).append(grading)
        self._lookups: dict[tuple[Sequence[Source], Kind, str, int | None], list[_Lookup]] = {}
        self._routes: dict[tuple[int, bool, str], tuple[int | None, list[_Lookup]]] = {}
        self._bill_chains = [bill_chain(with_service=each, precedence=precedence) for each in (False, True)]

    def bill_rate(self, work: WorkValues) -> Resolution:
        member_id, project_id, service_id, day, currency = work
        if service_id in self.non_billable_service_ids:
            return NON_BILLABLE
        # Reports ask about tens of thousands of groups, so what depends on the project alone is kept.
        if (route := self._routes.get(key := (project_id, service_id is None, currency))) is None:
            client_id, uses_services, _ = self.projects[project_id]
            chain = self._bill_chains[uses_services and service_id is not None]
            lookups = self._lookups_for(chain, "bill_rate", currency, self.day_lengths.get(project_id))
            route = self._routes[key] = client_id, lookups
        return self._first_in_force((member_id, route[0], project_id, service_id, None), route[1], day)

    def cost_rate(self, work: WorkValues) -> Decimal | None:
        member_id, project_id, _, day, _ = work
        scope = (member_id, None, project_id, None, None)
        return self.walk(scope, COST_CHAIN, "cost_rate", self.home_currency, day).rate

    def walk(
        self,
        scope: tuple[int | None, ...],
        levels: Sequence[Source],
        kind: Kind,
        currency: str,
        day: date,
        day_seconds: int | None = None,
    ) -> Resolution:
        """The first rate in force at these levels. A part of a chain gives what an empty input inherits.

        A scope that names a member is given their grade on the day. With `day_seconds`, only day
        rates count, and otherwise only hourly ones.
        """
        return self._first_in_force(scope, self._lookups_for(levels, kind, currency, day_seconds), day)

    def _lookups_for(
        self, levels: Sequence[Source], kind: Kind, currency: str, day_seconds: int | None
    ) -> list[_Lookup]:
        key = (tuple(levels), kind, currency, day_seconds)
        if (lookups := self._lookups.get(key)) is None:
            lookups = self._lookups[key] = self._index(*key)
        return lookups

    def _first_in_force(self, scope: tuple[int | None, ...], lookups: list[_Lookup], day: date) -> Resolution:
        if scope[0] in self._gradings_by_member and (grading := self.grading_on(scope[0], day)):
            scope = (*scope[:-1], grading.grade_id)
        for parts_of, spans_by_parts in lookups:
            for first, last, resolution in spans_by_parts.get(parts_of(scope), ()):
                if first <= day <= last:
                    return resolution
        return NO_RATE

    def grading_on(self, member_id: int | None, day: date) -> Grading | None:
        for grading in self._gradings_by_member.get(member_id, ()):
            if grading.effective_from is None or grading.effective_from <= day:
                return grading
        return None

    def history(self, scope: Scope, kind: Kind, currency: str, unit: str = RateUnit.HOUR) -> list[RateRow]:
        """The rows that set this one rate, latest first day first."""
        rows = self._rows_by_scope.get(scope, [])
        return [
            row
            for row in rows
            if (row.currency, row.unit) == (currency, unit) and getattr(row, kind) is not None
        ]

    def explain_bill_rate(self, work: Work) -> list[Step]:
        steps = []
        if work.service_id in self.non_billable_service_ids:
            steps.append(Step(Source.NON_BILLABLE, Outcome.USED, ZERO))
        elif work.service_id is not None:
            steps.append(Step(Source.NON_BILLABLE, Outcome.NOT_SET))
        return self._explain(steps, work, self._chain_of(work), "bill_rate", work.currency)

    def explain_cost_rate(self, work: Work) -> list[Step]:
        return self._explain([], work, COST_CHAIN, "cost_rate", self.home_currency)

    def _scope_of(self, work: Work) -> Scope:
        client_id = self.projects[work.project_id].client_id
        grading = self.grading_on(work.member_id, work.date)
        grade_id = grading.grade_id if grading else None
        return Scope(work.member_id, client_id, work.project_id, work.service_id, grade_id)

    def _chain_of(self, work: Work) -> Sequence[Source]:
        return self._bill_chains[self.projects[work.project_id].uses_services and work.service_id is not None]

    def _rows_at(self, scope: Scope, level: Source, kind: Kind) -> list[RateRow]:
        """Latest first day first. A row without this kind of rate hides nothing."""
        narrowed = scope.at(level)
        rows = [] if narrowed is None else self._rows_by_scope.get(narrowed, [])
        return [row for row in rows if getattr(row, kind) is not None]

    def _index(
        self, levels: Sequence[Source], kind: Kind, currency: str, day_seconds: int | None
    ) -> list[_Lookup]:
        """Leaves out the levels that have no rate, as reports ask about every group of entries."""
        unit = unit_of(day_seconds)
        found: dict[Source, dict[object, list[_Span]]] = {level: {} for level in levels}
        for scope, rows in self._rows_by_scope.items():
            if (level := scope.level) in found and (
                spans := [
                    (
                        row.effective_from or date.min,
                        row.effective_to or date.max,
                        Resolution(rate_per(day_seconds, rate), level),
                    )
                    for row in rows
                    if row.currency == currency
                    and row.unit == unit
                    and (rate := getattr(row, kind)) is not None
                ]
            ):
                found[level][PARTS_AT[level](scope)] = spans
        return [
            (PARTS_AT[level], spans_by_parts) for level, spans_by_parts in found.items() if spans_by_parts
        ]

    def _explain(
        self, steps: list[Step], work: Work, levels: Sequence[Source], kind: Kind, currency: str
    ) -> list[Step]:
        """The levels of grades are left out for a member who has never had one."""
        day_seconds = self.day_lengths.get(work.project_id) if kind == "bill_rate" else None
        for level in levels:
            if level in GRADE_LEVELS and work.member_id not in self._gradings_by_member:
                continue
            grading = self.grading_on(work.member_id, work.date) if level in GRADE_LEVELS else None
            rows = self._rows_at(self._scope_of(work), level, kind)
            in_unit = [row for row in rows if row.unit == unit_of(day_seconds)]
            in_currency = [row for row in in_unit if row.currency == currency]
            in_force = [row for row in in_currency if row.covers(work.date)]
            if in_force:
                settled = any(step.outcome is Outcome.USED for step in steps)
                outcome, row = Outcome.OUTRANKED if settled else Outcome.USED, in_force[0]
            elif in_currency:
                outcome, row = Outcome.NOT_IN_FORCE, _nearest(in_currency, work.date)
            elif in_unit:
                outcome, row = Outcome.OTHER_CURRENCY, _nearest(in_unit, work.date)
            elif rows:
                outcome, row = Outcome.OTHER_UNIT, _nearest(rows, work.date)
            else:
                steps.append(Step(level, Outcome.NOT_SET, grading=grading))
                continue
            length = (day_seconds or self.day_seconds) if row.unit == RateUnit.DAY else None
            steps.append(Step(level, outcome, rate_per(length, getattr(row, kind)), row, grading))
        return steps


def _nearest(rows: list[RateRow], day: date) -> RateRow:
    def days_away(row: RateRow) -> int:
        return max(((row.effective_from or day) - day).days, (day - (row.effective_to or day)).days, 0)

    return min(rows, key=days_away)
