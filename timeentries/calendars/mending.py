"""Prepares an event for recurring-ical-events, where that library alone would not follow RFC 5545."""

from datetime import UTC, date, datetime, time, timedelta, tzinfo
from typing import Any

_LENGTH = "X-INVUP-SECONDS"


def instant(moment: date, zone: tzinfo) -> datetime:
    """A time with no zone is read on the clock of `zone`."""
    if not isinstance(moment, datetime):
        moment = datetime.combine(moment, time.min)
    return moment.replace(tzinfo=moment.tzinfo or zone).astimezone(UTC)


def listed(event: Any, name: str) -> list[Any]:
    values = event.get(name, [])
    return values if isinstance(values, list) else [values]


def supply_times(event: Any, original: Any, zone: tzinfo) -> None:
    """A changed or cancelled occurrence that states no start is where it was planned."""
    if "DTSTART" in event or "RECURRENCE-ID" not in event:
        return
    event.add("DTSTART", event["RECURRENCE-ID"].dt)
    if original and "DTEND" not in event and "DURATION" not in event:
        event.add("DURATION", _length(original, zone))


def include_last_day(event: Any, calendar_zone: tzinfo | None) -> None:
    """UNTIL is inclusive. The library reads one with no zone as UTC, and a date as its first second."""
    home = getattr(event["DTSTART"].dt, "tzinfo", None)
    if calendar_zone and (home is None or str(home) == "UTC"):
        home = calendar_zone
    for rule in listed(event, "RRULE"):
        for until in rule.get("UNTIL", [])[:1]:
            last = until if isinstance(until, datetime) else datetime.combine(until, time(23, 59, 59))
            rule["UNTIL"] = [instant(last, home) if home else last]


def note_length(event: Any, zone: tzinfo) -> None:
    """Each occurrence lasts this long in real time. The library adds it on the clock, which may change."""
    event[_LENGTH] = str(int(_length(event, zone).total_seconds()))


def span_of(occurrence: Any, original: Any, zone: tzinfo) -> tuple[datetime, datetime]:
    start = instant(occurrence["DTSTART"].dt, zone)
    added = (each.dt for dates in (listed(original, "RDATE") if original else ()) for each in dates.dts)
    if any(isinstance(period, tuple) and instant(period[0], zone) == start for period in added):
        return start, instant(occurrence["DTEND"].dt, zone)
    return start, start + timedelta(seconds=int(occurrence[_LENGTH]))


def _length(event: Any, zone: tzinfo) -> timedelta:
    if "DTEND" in event:
        return instant(event["DTEND"].dt, zone) - instant(event["DTSTART"].dt, zone)
    return event["DURATION"].dt if "DURATION" in event else timedelta(0)
