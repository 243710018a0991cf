import json
import re
from collections.abc import Mapping
from datetime import date, datetime, timedelta
from hashlib import sha256
from uuid import UUID

from django.db import transaction
from django.utils import timezone

from invup.db import advisory_locks
from invup.jobs.daily import daily
from invup.models import Firm, Member
from invup.refusals import Forbidden, Invalid, Refusal, Unconfirmed
from invup.roles import Permission
from invup.text import formats
from invup.text.strings import shorten, sort_key
from timeentries.calendars import queries
from timeentries.calendars.models import Calendar, Conversion, Meeting, Recognised
from timeentries.calendars.queries import Placement
from timeentries.calendars.reading import Found, read_meetings
from timeentries.calendars.recognising import Candidate, recognise_edited
from timeentries.models import Entry
from timeentries.services import add_entry

KEPT_FOR = timedelta(days=1)
DAYS_BACK, DAYS_AHEAD = 730, 31
MOST_PROBLEMS = 20
MOST_AT_ONCE = 100
MEMBERS_CALENDAR = "a member's calendar"


@transaction.atomic
def upload_calendar(*, actor: Member, file_name: str, content: bytes, now: datetime) -> Calendar:
    """Replaces the member's earlier upload."""
    actor.require(Permission.LOG_TIME)
    today = now.astimezone(actor.zone).date()
    first, last = today - timedelta(DAYS_BACK), today + timedelta(DAYS_AHEAD)
    found, problems = read_meetings(content, actor.zone, first, last, _address_of(actor))
    if not found:
        nothing = (
            f"This calendar has no meetings from {formats.day(first)} to {formats.day(last)}. "
            "All-day and cancelled events do not count."
        )
        raise Invalid(
            f"No meeting could be read. {' '.join(problems[:3])}" if problems else nothing, field="file"
        )
    if (more := len(problems) - MOST_PROBLEMS) > 0:
        problems[MOST_PROBLEMS:] = [f"And {more:,} more."]
    remove_calendar(actor=actor)
    calendar = Calendar.objects.create(
        firm=actor.firm,
        member=actor,
        file_name=shorten(file_name.replace("\0", ""), 255),
        expires_at=now + KEPT_FOR,
        problems=problems,
    )
    # An export of several calendars can hold one meeting more than once.
    candidates = (_candidate(calendar, each) for each in found)
    distinct = list({each.meeting.likeness: each for each in candidates}.values())
    recognise_edited(actor, distinct)
    Meeting.objects.bulk_create((each.meeting for each in distinct), batch_size=1000)
    return calendar


def _address_of(member: Member) -> str:
    return member.user.email if member.user else member.email


def _candidate(calendar: Calendar, found: Found) -> Candidate:
    meeting = _meeting(calendar, found)
    planned = date.fromisoformat(found.occurrence[:10]) if found.occurrence else None
    # Google names the rest of a split series after the first part and the moment of the split.
    origin = re.sub(r"_R\d{8}(T\d{6}Z?)?", "", found.uid)
    return Candidate(meeting, planned, _digest(origin) if origin else meeting.series)


def _meeting(calendar: Calendar, found: Found) -> Meeting:
    subject = sort_key(found.title)
    likeness = _digest(subject, found.start, found.end)
    return Meeting(
        firm=calendar.firm,
        calendar=calendar,
        title=found.title,
        started_at=datetime.fromtimestamp(found.start, calendar.member.zone),
        ended_at=datetime.fromtimestamp(found.end, calendar.member.zone),
        declined=found.declined,
        identity=_digest(found.uid, found.occurrence) if found.uid else likeness,
        likeness=likeness,
        series=_digest(found.uid or subject),
        subject=_digest(subject),
    )


def _digest(*parts: str | int) -> UUID:
    return UUID(bytes=sha256(json.dumps(parts).encode()).digest()[:16])


@transaction.atomic
def remove_calendar(*, actor: Member) -> None:
    advisory_locks.acquire(MEMBERS_CALENDAR, [actor.pk])
    Calendar.objects.filter(firm=actor.firm, member=actor).delete()


@daily(name="timeentries.calendars.services.remove_expired_calendars", hour=3)
def remove_expired_calendars(firm: Firm) -> None:
    Calendar.objects.filter(firm=firm, expires_at__lte=timezone.now()).delete()


@transaction.atomic
def convert_meetings(
    *, actor: Member, placements: Mapping[int, Placement], now: datetime, confirm_overage: bool = False
) -> list[Entry]:
    """Logs each meeting, given by its id, or none of them. The refusal names those that stand in the way."""
    actor.require(Permission.LOG_TIME)
    if not 1 <= len(placements) <= MOST_AT_ONCE:
        raise Invalid(f"Choose from 1 to {MOST_AT_ONCE} meetings.")
    advisory_locks.acquire(MEMBERS_CALENDAR, [actor.pk])
    meetings = list(queries.meetings_for(actor, now).filter(pk__in=placements))
    if len(meetings) != len(placements):
        raise Refusal("Those meetings are no longer here. Upload the calendar again.")
    entries, refused, question = [], {}, None
    for meeting in meetings:
        try:
            try:
                entries.append(_convert(actor, meeting, placements[meeting.pk], confirm_overage))
            except Unconfirmed as overage:
                # Asked at the end, so that its figure counts every meeting.
                question = overage
                _convert(actor, meeting, placements[meeting.pk], confirm_overage=True)
        except Forbidden:
            raise
        except Refusal as refusal:
            refused[meeting] = refusal.message
    if refused:
        raise Refusal(f"Nothing was logged. {_name_by_reason(actor, refused)}")
    if question:
        raise question
    return entries


def _convert(actor: Member, meeting: Meeting, placement: Placement, confirm_overage: bool) -> Entry:
    if queries.conversions_like(actor, meeting.identity, meeting.likeness).exists():
        raise Refusal("This meeting has been logged already.")
    entry = Entry(
        firm=actor.firm,
        member=actor,
        date=meeting.started_at.astimezone(actor.zone).date(),
        seconds=meeting.seconds,
        description=meeting.title,
        started_at=meeting.started_at,
        ended_at=meeting.ended_at,
        **placement._asdict(),
    )
    add_entry(actor=actor, entry=entry, confirm_overage=confirm_overage)
    digests = {field.name: getattr(meeting, field.name) for field in Recognised._meta.fields}
    Conversion.objects.create(firm=actor.firm, member=actor, entry=entry, **digests)
    return entry


def _name_by_reason(actor: Member, refused: Mapping[Meeting, str]) -> str:
    names: dict[str, list[str]] = {}
    for meeting, reason in refused.items():
        day = formats.day(meeting.started_at.astimezone(actor.zone).date())
        names.setdefault(reason, []).append(f"“{shorten(meeting.title, 40)}” ({day})")
    return " ".join(f"{', '.join(meetings)}: {reason}" for reason, meetings in names.items())
