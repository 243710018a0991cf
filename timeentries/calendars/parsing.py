"""Bytes to calendars."""

import codecs
import re
from datetime import date
from typing import Any

from icalendar import Calendar

from invup.refusals import Invalid

_NEEDED = re.compile(
    rb"(BEGIN|END|METHOD|UID|SEQUENCE|STATUS|SUMMARY|DTSTART|DTEND|DURATION|RRULE|RDATE|EXDATE|RECURRENCE-ID"
    rb"|TZID|TZNAME|TZOFFSETFROM|TZOFFSETTO|X-WR-TIMEZONE|X-WR-CALNAME|X-MICROSOFT-CDO-ALLDAYEVENT)[:;]"
    rb'|ATTENDEE.*;PARTSTAT="?DECLINED',
    re.IGNORECASE,
)
_REPEATS = re.compile(rb"^(RRULE|RDATE|RECURRENCE-ID)", re.IGNORECASE | re.MULTILINE)
_START = re.compile(rb"^DTSTART.*:(\d{8})(T\d{6}Z?)?$", re.MULTILINE)


def parse(content: bytes, *, since: date) -> list[Any]:
    if content.startswith(b"PK\x03\x04"):
        raise Invalid("This file is a ZIP archive. Unpack it, and upload the .ics file inside.")
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        content = content.decode("utf-16", "replace").encode()
    content = re.sub(rb"\r+\n|\r", b"\n", content.replace(codecs.BOM_UTF8, b"")).strip(b" \t\n\x1a")
    if not content[:15].upper().startswith(b"BEGIN:VCALENDAR"):
        raise Invalid("This file is not a calendar. Export yours as an .ics file, and upload that.")
    # Before decoding, as a long line may be folded in the middle of a letter.
    content = re.sub(rb"\n[ \t]", b"", content)
    try:
        content.decode()
    except UnicodeDecodeError:
        raise Invalid("This calendar is not in UTF-8. Export it again, or save it as UTF-8.") from None
    damaged = Invalid("This calendar is damaged or cut short. Export it again.")
    if not content.upper().endswith(b"END:VCALENDAR"):
        raise damaged
    try:
        calendars = Calendar.from_ical(_needed(content, since), multiple=True)
    except Exception:
        raise damaged from None
    if not calendars:
        raise damaged
    return calendars


def _needed(content: bytes, since: date) -> bytes:
    """Parsing is slow, and most of an export is guests, notes and single events of years ago."""
    lines = (line.rstrip() for line in content.split(b"\n") if _NEEDED.match(line))
    parts = re.split(rb"(?m)^(?=BEGIN:VEVENT$)|(?<=^END:VEVENT\n)", b"\n".join(lines))
    return b"".join(part for part in parts if not _is_past(part, f"{since:%Y%m%d}".encode()))


def _is_past(part: bytes, since: bytes) -> bool:
    if not (part.startswith(b"BEGIN:VEVENT\n") and part.endswith(b"END:VEVENT\n")) or _REPEATS.search(part):
        return False
    start = _START.search(part)
    return start is not None and start[1] < since
