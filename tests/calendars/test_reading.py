from datetime import UTC, date, datetime
from zoneinfo import ZoneInfo

import pytest

from invup.refusals import Invalid
from tests.calendars.files import calendar, event, own_zone, zoned
from timeentries.calendars import expansion, reading

BERLIN = "Europe/Berlin"
SPRING = (ZoneInfo("America/New_York"), date(2026, 3, 1), date(2026, 4, 30))
WEEKLY = "RRULE:FREQ=WEEKLY;COUNT=3"


def in_utc(found):
    return sorted(
        f"{datetime.fromtimestamp(one.start, UTC):%m-%d %H:%M} {(one.end - one.start) // 60}" for one in found
    )


def changed(day, *lines, marker="", **times):
    return event(f"RECURRENCE-ID{marker};TZID={BERLIN}:{day}T090000", *lines, **times)


CASES = {
    "a duration": ([event("DURATION:PT45M", end=None)], ["03-16 09:00 45"]),
    "floating": ([event(start=":20260316T090000", end=":20260316T093000")], ["03-16 13:00 30"]),
    "a Windows zone": ([event(**zoned("W. Europe Standard Time"))], ["03-16 08:00 60"]),
    "over a clock change": ([event(**zoned(BERLIN, "20260329", "0100", "0400"))], ["03-29 00:00 120"]),
    "repeats follow the clock": (
        [event(WEEKLY, **zoned(BERLIN))],
        ["03-16 08:00 60", "03-23 08:00 60", "03-30 07:00 60"],
    ),
    "the calendar's zone": (
        [[f"X-WR-TIMEZONE:{BERLIN}"], event("RRULE:FREQ=WEEKLY;INTERVAL=2;COUNT=2")],
        ["03-16 09:00 60", "03-30 08:00 60"],
    ),
    "excluded, cancelled and moved": (
        [
            event(WEEKLY, f"EXDATE;TZID={BERLIN}:20260316T090000", **zoned(BERLIN)),
            changed("20260323", "STATUS:CANCELLED", **zoned(BERLIN, "20260323")),
            changed("20260330", **zoned(BERLIN, "20260401", "1400", "1430")),
        ],
        ["04-01 12:00 30"],
    ),
    "yearly for ever": (
        [event("RRULE:FREQ=YEARLY", start=":19990316T090000Z", end=":19990316T100000Z")],
        ["03-16 09:00 60"],
    ),
    "after an old one": (
        [event(uid="old", start=":20190316T090000Z", end=":20190316T100000Z"), event("no property")],
        ["03-16 09:00 60"],
    ),
    "cancelled": ([event("STATUS:CANCELLED", WEEKLY), event(uid="two", title="Canceled: Review")], []),
    "cancelled in another language": (
        [
            event(uid=title, title=title)
            for title in ("Abgesagt: Review", "Annulé\u00a0: Revue", "Geannuleerd: Overleg", "已取消：会议")
        ],
        [],
    ),
    "about a cancellation": ([event(title="Cancelled orders: review")], ["03-16 09:00 60"]),
    "cancelled, with no start": (
        [
            event(WEEKLY, **zoned(BERLIN)),
            [line for line in changed("20260323", "STATUS:CANCELLED") if not line.startswith("DT")],
        ],
        ["03-16 08:00 60", "03-30 07:00 60"],
    ),
    "renamed, with no start": (
        [
            event(WEEKLY, **zoned(BERLIN)),
            [line for line in changed("20260323", title="Renamed") if not line.startswith("DT")],
        ],
        ["03-16 08:00 60", "03-23 08:00 60", "03-30 07:00 60"],
    ),
    "until a date": (
        [event("RRULE:FREQ=WEEKLY;UNTIL=20260323", **zoned("America/Los_Angeles", start="1800", end="1900"))],
        ["03-17 01:00 60", "03-24 01:00 60"],
    ),
    "until a date, east of Greenwich": (
        [event("RRULE:FREQ=DAILY;UNTIL=20260317", **zoned("Asia/Tokyo", start="0800", end="0900"))],
        ["03-15 23:00 60", "03-16 23:00 60"],
    ),
    "until a date, floating": (
        [event("RRULE:FREQ=DAILY;UNTIL=20260317", start=":20260316T090000", end=":20260316T093000")],
        ["03-16 13:00 30", "03-17 13:00 30"],
    ),
    "until a local time": (
        [event("RRULE:FREQ=DAILY;UNTIL=20260317T090000", **zoned("America/New_York"))],
        ["03-16 13:00 60", "03-17 13:00 60"],
    ),
    "a duration over a clock change": (
        [event("DURATION:PT3H", start=f";TZID={BERLIN}:20260329T010000", end=None)],
        ["03-29 00:00 180"],
    ),
    "a repeat over a clock change": (
        [event("RRULE:FREQ=WEEKLY;COUNT=2", **zoned(BERLIN, "20260322", "0100", "0400"))],
        ["03-22 00:00 180", "03-29 00:00 180"],
    ),
    "an added date with its own length": (
        [event("RDATE;VALUE=PERIOD:20260318T090000Z/PT2H")],
        ["03-16 09:00 60", "03-18 09:00 120"],
    ),
    "a cancellation": ([["METHOD:CANCEL"], event()], []),
    "all day": ([event(start=";VALUE=DATE:20260316", end=";VALUE=DATE:20260317")], []),
    "days long, or no length": ([event(end=":20260318T090000Z"), event(uid="two", end=None)], []),
    "outside the period": ([event(start=":20260301T040000Z", end=":20260301T043000Z")], []),
}


@pytest.mark.parametrize("case", CASES)
def test_meetings(case):
    parts, expected = CASES[case]
    found, problems = expansion.expand(calendar(*parts), *SPRING)
    assert (in_utc(found), problems) == (expected, [])


@pytest.mark.parametrize(
    "later",
    [
        [event(WEEKLY, **zoned(BERLIN, start="1100", end="1200"))],
        [event(WEEKLY, **zoned(BERLIN)), changed("20260323", **zoned(BERLIN, "20260325"))],
        [
            event(WEEKLY, **zoned(BERLIN)),
            changed("20260323", marker=";RANGE=THISANDFUTURE", **zoned(BERLIN, "20260325")),
        ],
    ],
)
def test_occurrences_are_recognised_wherever_they_move(later):
    found, _ = expansion.expand(calendar(*later), *SPRING)
    assert sorted(one.occurrence for one in found) == ["2026-03-16", "2026-03-23", "2026-03-30"]


@pytest.mark.parametrize(
    ("broken", "reason"),
    [
        (event("RRULE:FREQ=SECONDLY"), "expands without end"),
        (event("RRULE:FREQ=HOURLY;BYSETPOS=2"), "expands without end"),
        (event(**zoned("Mars/Olympus")), "unknown time zone, Mars/Olympus"),
        (event(end=":20260316T080000Z"), "ends before it starts"),
        (event(start=":soon"), "cannot be read"),
        (event("RRULE:FREQ=SOMETIMES"), "cannot be read"),
        (event(WEEKLY, "EXDATE:never"), "cannot be read"),
    ],
)
def test_an_event_that_cannot_be_read_is_named_and_the_rest_are_kept(broken, reason, monkeypatch):
    monkeypatch.setattr(expansion, "PATIENCE_SECONDS", 0.5)
    found, [problem] = expansion.expand(calendar(broken, event(uid="two", title="Fine")), *SPRING)
    assert [one.title for one in found] == ["Fine"]
    assert problem.startswith("“Review”")
    assert reason in problem


def test_text_survives_encodings_and_folding():
    plain = calendar(event(title="Café\\, \0 floor\\n2"))
    folded = plain.replace(b"\xc3\xa9", b"\xc3\r\n \xa9")
    padded = plain.replace(b"\r\n", b"  \r\n")
    for content in (folded, padded, plain.decode().encode("utf-8-sig"), plain.decode().encode("utf-16")):
        assert [one.title for one in expansion.expand(content, *SPRING)[0]] == ["Café, floor 2"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"Date,Hours\n2026-03-16,1", "not a calendar"),
        (b"PK\x03\x04", "ZIP archive"),
        (calendar(event())[:-30], "cut short"),
        (calendar(event(title="Café")).decode().encode("cp1252"), "not in UTF-8"),
    ],
)
def test_files_that_are_refused(content, message):
    with pytest.raises(Invalid, match=message):
        expansion.expand(content, *SPRING)


def test_one_files_own_zone_does_not_decide_anothers_times():
    for offset, expected in [("+0200", "03-16 07:00 60"), ("-0500", "03-16 14:00 60")]:
        content = calendar(own_zone(offset), event(**zoned("Customized Time Zone")))
        assert in_utc(reading.read_meetings(content, *SPRING)[0]) == [expected]


def test_reading_is_given_up_when_it_takes_too_long(monkeypatch):
    monkeypatch.setattr(reading, "TIMEOUT_SECONDS", 0)
    with pytest.raises(Invalid, match="takes too long"):
        reading.read_meetings(calendar(event()), *SPRING)
