"""Turns an iCalendar file into meetings. `reading.py` runs this as a process of its own."""

import json
import re
import signal
import sys
import unicodedata
from collections import defaultdict
from collections.abc import Iterator
from datetime import UTC, date, datetime, timedelta, tzinfo
from typing import Any
from zoneinfo import ZoneInfo, available_timezones

import recurring_ical_events
from icalendar import Calendar

from invup.refusals import Invalid
from invup.text.strings import shorten
from timeentries.calendars import answers, mending
from timeentries.calendars.parsing import parse
from timeentries.calendars.reading import Found

MAX_MEETINGS = 20_000
TITLE_LENGTH = 500
# Of processor time, for one event. A daily meeting since 1970 takes a small part of it.
PATIENCE_SECONDS = 1.5
DAY = timedelta(days=1)
_ZONES = available_timezones()


class LeftOut(Exception):
    """Completes a sentence that starts with the event's title."""


def expand(
    content: bytes, zone: tzinfo, first: date, last: date, address: str = ""
) -> tuple[list[Found], list[str]]:
    """The meetings that start on these days, and a sentence for each event that could not be read."""
    meetings, problems = [], []
    for calendar in parse(content, since=first - 2 * DAY):
        series = defaultdict(list)
        for index, event in enumerate(calendar.walk("VEVENT")):
            series[str(event.get("UID") or index)].append(event)
        for events in series.values() if str(calendar.get("METHOD")).upper() != "CANCEL" else ():
            try:
                meetings += _patiently(_meetings(calendar, events, zone, first, last, address))
            except LeftOut as reason:
                problems.append(f"“{shorten(_title(events[0]), 60)}” {reason}.")
            # The libraries report a malformed property with whichever exception it happens to cause.
            except Exception:
                problems.append(f"“{shorten(_title(events[0]), 60)}” has dates that cannot be read.")
            if len(meetings) > MAX_MEETINGS:
                raise Invalid(f"This calendar has over {MAX_MEETINGS:,} meetings. Export a shorter period.")
    return meetings, problems


def _patiently(meetings: Iterator[Found]) -> list[Found]:
    """A rule such as "every 30 February" is searched up to the year 9999, and only a signal can stop that."""

    def give_up(*_: Any) -> None:
        raise LeftOut("has a repeat rule that expands without end")

    signal.signal(signal.SIGVTALRM, give_up)
    signal.setitimer(signal.ITIMER_VIRTUAL, PATIENCE_SECONDS)
    try:
        return list(meetings)
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)


def _meetings(
    source: Any, events: list[Any], zone: tzinfo, first: date, last: date, address: str
) -> Iterator[Found]:
    originals = [event for event in events if "RECURRENCE-ID" not in event]
    original = max(originals, key=lambda event: event.get("SEQUENCE", 0), default=None)
    if original and _is_cancelled(original):
        return
    for event in events:
        mending.supply_times(event, original, zone)
    if all(map(_is_all_day, events)):
        return
    calendar, home = Calendar(), None
    # Google writes times in UTC, and names the zone whose clock changes its repeats follow.
    if str(source.get("X-WR-TIMEZONE")) in _ZONES:
        calendar["X-WR-TIMEZONE"] = source["X-WR-TIMEZONE"]
        home = ZoneInfo(str(source["X-WR-TIMEZONE"]))
    # Google names a calendar after its owner's address.
    addresses = {address.lower(), str(source.get("X-WR-CALNAME", "")).lower()} - {""}
    for event in events:
        _check(event)
        mending.include_last_day(event, home)
        mending.note_length(event, home or zone)
        calendar.add_component(event)
    for event in recurring_ical_events.of(calendar).between(first - 2 * DAY, last + 2 * DAY):
        if _is_cancelled(event) or _is_all_day(event):
            continue
        start, end = mending.span_of(event, original, zone)
        if timedelta(0) < end - start < DAY and first <= start.astimezone(zone).date() <= last:
            uid, occurrence = str(event.get("UID", "")), _occurrence(event, original, events)
            title = _title(event)
            declined = answers.is_declined(event, title, addresses)
            yield Found(uid, occurrence, title, int(start.timestamp()), int(end.timestamp()), declined)


def _check(event: Any) -> None:
    if any(name in ("DTSTART", "DTEND", "DURATION", "RRULE", "RDATE", "EXDATE") for name, _ in event.errors):
        raise LeftOut("has dates that cannot be read")
    for name in ("DTSTART", "DTEND"):
        if name in event and (zone := event[name].params.get("TZID")):
            moment = event[name].dt
            if isinstance(moment, datetime) and moment.tzinfo is None:
                raise LeftOut(f"is in an unknown time zone, {shorten(_one_line(zone), 60)}")
    if "DTEND" in event and mending.instant(event["DTEND"].dt, UTC) < mending.instant(
        event["DTSTART"].dt, UTC
    ):
        raise LeftOut("ends before it starts")
    if re.search("SECONDLY|MINUTELY", _rules(event)):
        raise LeftOut("has a repeat rule that expands without end")


def _occurrence(event: Any, original: Any, events: list[Any]) -> str:
    """The day that it was first planned for, so that giving the whole series a new hour changes nothing."""
    if original and "RRULE" not in original and "RDATE" not in original:
        return ""
    marker = event["RECURRENCE-ID"]
    planned = marker.dt
    if marker.params.get("RANGE") == "THISANDFUTURE":
        # All later occurrences carry the marker of the first that moved, and moved as far as it did.
        moved = next(
            each for each in events if "RECURRENCE-ID" in each and each["RECURRENCE-ID"].dt == planned
        )
        planned += event["DTSTART"].dt - moved["DTSTART"].dt
    if not isinstance(planned, datetime):
        return planned.isoformat()
    if original and planned.tzinfo and (home := getattr(original["DTSTART"].dt, "tzinfo", None)):
        planned = planned.astimezone(home)
    several_a_day = original and (
        "RDATE" in original or re.search(r"HOURLY|BY(HOUR|MINUTE)=\d+,", _rules(original))
    )
    return f"{planned:%Y-%m-%d %H:%M}" if several_a_day else f"{planned:%Y-%m-%d}"


def _rules(event: Any) -> str:
    return " ".join(rule.to_ical().decode() for rule in mending.listed(event, "RRULE")).upper()


def _is_cancelled(event: Any) -> bool:
    return answers.is_cancelled(event, _title(event))


def _is_all_day(event: Any) -> bool:
    marked = str(event.get("X-MICROSOFT-CDO-ALLDAYEVENT")).upper() == "TRUE"
    return marked or not isinstance(event["DTSTART"].dt, datetime)


def _title(event: Any) -> str:
    title = event.get("SUMMARY", "")
    return (
        shorten(_one_line(title[0] if isinstance(title, list) else title), TITLE_LENGTH) or "Untitled meeting"
    )


def _one_line(text: Any) -> str:
    return unicodedata.normalize("NFC", " ".join(re.sub(r"[\x00-\x1f\x7f]", " ", str(text)).split()))


def main(zone: str, first: str, last: str, address: str) -> dict[str, Any]:
    try:
        days = date.fromisoformat(first), date.fromisoformat(last)
        meetings, problems = expand(sys.stdin.buffer.read(), ZoneInfo(zone), *days, address)
    except Invalid as refusal:
        return {"refusal": refusal.message}
    return {"meetings": meetings, "problems": problems}


if __name__ == "__main__":
    json.dump(main(*sys.argv[1:]), sys.stdout)
