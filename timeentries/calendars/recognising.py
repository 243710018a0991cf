"""Finds the meetings that were logged before their series was edited, when no digest matches any more."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from datetime import date, datetime, time, timedelta
from itertools import pairwise
from typing import NamedTuple
from uuid import UUID

from invup.models import Member
from timeentries.calendars.models import Conversion, Meeting
from timeentries.filtering.periods import week_start


class Candidate(NamedTuple):
    meeting: Meeting
    # The day that its series planned it for. None for a single event.
    planned: date | None
    # The series that its own was split from, or else its own.
    origin: UUID


def recognise_edited(member: Member, candidates: Sequence[Candidate]) -> None:
    """Gives such a meeting the identity under which it was logged, the closest pairs first."""
    conversions = list(Conversion.objects.filter(firm=member.firm, member=member).select_related("entry"))
    logged, present = _digests(conversions), _digests([each.meeting for each in candidates])
    lost = [each for each in conversions if present.isdisjoint(_digests([each]))]
    offered = [each for each in candidates if logged.isdisjoint(_digests([each.meeting]))]
    pairs = sorted(_pairs(member, lost, offered, _gaps(candidates)), key=lambda pair: pair[0])
    paired: set[UUID] = set()
    for _, conversion, meeting in pairs:
        if paired.isdisjoint((conversion.likeness, meeting.likeness)):
            paired |= {conversion.likeness, meeting.likeness}
            meeting.identity = conversion.identity


def _digests(rows: Collection[Conversion | Meeting]) -> set[UUID]:
    return {digest for row in rows for digest in (row.identity, row.likeness)}


def _gaps(candidates: Sequence[Candidate]) -> dict[UUID, int]:
    """The fewest days between two occurrences of each series that has several."""
    days = defaultdict(set)
    for meeting, planned, _ in candidates:
        if planned:
            days[meeting.series].add(planned)
    return {
        series: min((later - earlier).days for earlier, later in pairwise(sorted(planned)))
        for series, planned in days.items()
        if len(planned) > 1
    }


def _pairs(
    member: Member, lost: list[Conversion], offered: list[Candidate], gaps: dict[UUID, int]
) -> Iterator[tuple[tuple[bool, timedelta], Conversion, Meeting]]:
    """A logged meeting may only be absent from this export, so it never stands for its series' next one."""
    by_series, by_subject = defaultdict(list), defaultdict(list)
    for meeting, planned, origin in offered:
        for series in {meeting.series, origin}:
            by_series[series].append(meeting)
        # Editing "this and following" starts a series with a new id. A single namesake is another meeting.
        if planned:
            by_subject[meeting.subject].append(meeting)
    first_weekday = member.firm.week_starts_on
    for conversion in lost:
        entry = conversion.entry
        held = entry.started_at or datetime.combine(entry.date, time(12), member.zone)
        for meeting in by_series[conversion.series] + by_subject[conversion.subject]:
            day, gap = meeting.started_at.date(), gaps.get(meeting.series, 1)
            if (apart := abs(day - entry.date).days) >= gap:
                continue
            same_week = week_start(day, first_weekday) == week_start(entry.date, first_weekday)
            if same_week or 2 * apart <= gap:
                yield (not same_week, abs(meeting.started_at - held)), conversion, meeting
