"""Durations and times of day."""

import re
import unicodedata
from contextlib import suppress
from datetime import time
from decimal import ROUND_HALF_UP, Decimal

from invup.text.durations import parse_duration
from timeentries.imports.reader.numbers import number_in

DAY = 86400
SECONDS_IN = {"hours": 3600, "minutes": 60, "seconds": 1, "days": DAY}
# `1.30` for an hour and a half.
CLOCK_UNIT = "h.mm"
# The two ways to read `12:30`.
HOURS_FIRST, MINUTES_FIRST = "h:mm", "mm:ss"
# Minutes first in `12:30:00` too, which is what a spreadsheet makes of `12:30`.
ALWAYS_MINUTES_FIRST = "mm:ss:00"

_H_MM_SS = re.compile(r"(\d{1,9}):([0-5]\d)(?::([0-5]\d)(?:[.,](\d+))?)?(?: ?(?:h|hrs?|hours?))?", re.ASCII)
_MM_SS = re.compile(r"(\d{1,4}):([0-5]\d) ?(?:m|mins?|minutes?)", re.ASCII)
TWO_PARTS = re.compile(r"(\d{1,4}):([0-5]\d)(:00)?", re.ASCII)
_WITH_DOTS = re.compile(r"(\d{1,3})\.([0-5]\d)\.([0-5]\d)", re.ASCII)
_FRACTION = re.compile(r"(?:(\d{1,3}) )?([1-3])[/⁄]([24])(?: ?(?:h|hrs?|hours?))?", re.ASCII)
_VULGAR_FRACTION = re.compile(r"(?<=\d)(?=[¼½¾])")
_DAY_ZERO = re.compile(r"^(?:1899-12-30|12/30/1899|30[./]12[./]1899)[t ]")
_AM_OR_PM = re.compile(r"(?<=[\d ])([ap])\. ?m\.?$")
_WITH_DAYS = re.compile(r"(\d{1,3}) days?,? (\d\d?:\d\d:\d\d)", re.ASCII)
_HOUR_WORD = re.compile(
    r"(?<![a-z])(?:std|stunden?|horas?|hs|heures?|or[ae]|uur|uren|u|timmar|timer?|tim|t|godz|hod|ч|час(?:а|ов)?)"
    r"\b\.?|時間|小时|시간"
)
_MINUTE_WORD = re.compile(r"(?<![a-z])(?:minut(?:en|os?|i|er)|mn|мин)\b|分钟?|분")
_CLOCK = re.compile(
    r"(?:.*\d(?:t|,? )(?=\d\d?:))?(\d{1,2})(?:[:.h](\d\d)(?:[:.](\d\d)(?:\.\d+)?)?|h)?"
    r" ?(?:([ap])\.? ?m?\.?|uhr|h|z|[+-]\d\d:?\d\d)?",
    re.ASCII,
)
_WITHOUT_COLON = re.compile(r"^(\d\d?)(\d\d)$", re.ASCII)
_ISO_TIME = re.compile(r"(?:[01]\d|2[0-3])(?::[0-5]\d){1,2}", re.ASCII)
_PART_OF_A_DAY = re.compile(r"(?:0|\d{5})[.,](\d+)", re.ASCII)


def parse_time(text: str, unit: str = CLOCK_UNIT) -> time | None:
    """The unit is that of a bare number."""
    if not text:
        return None
    if _ISO_TIME.fullmatch(text):
        return time.fromisoformat(text)
    plain = _plain(text)
    if part := _PART_OF_A_DAY.fullmatch(plain):
        return _after_midnight(_in(Decimal(f"0.{part[1][:20]}"), "days"))
    if unit == "hours" and (number := bare_number(plain)) and 0 < number <= 24:
        return _after_midnight(_in(number, unit))
    if clock := _CLOCK.fullmatch(_WITHOUT_COLON.sub(r"\1:\2", plain[:60])):
        hour, minute, second = (int(part or 0) for part in clock.groups()[:3])
        if clock[4] and hour <= 12:
            hour = hour % 12 + (12 if clock[4] == "p" else 0)
        with suppress(ValueError):
            return time(0 if hour == 24 else hour, minute, second)
    raise ValueError("is not a time of day")


def _after_midnight(seconds: int) -> time:
    minutes, second = divmod(seconds % DAY, 60)
    return time(*divmod(minutes, 60), second)


def seconds_between(start: time, end: time) -> int:
    """Negative if the end is earlier in the day."""
    return (end.hour - start.hour) * 3600 + (end.minute - start.minute) * 60 + end.second - start.second


def bare_number(text: str) -> Decimal | None:
    """A lone mark is a decimal mark: `1,250` hours is an hour and a quarter."""
    if ":" in text:
        return None
    digits = _plain(text)
    return number_in(digits, "," if digits.rfind(",") > digits.rfind(".") else ".")


def parse_length(text: str, unit: str, colons: str = HOURS_FIRST) -> int | None:
    """In seconds. The unit is that of a bare number."""
    if not text:
        return None
    plain = _plain(text)
    short = colons != HOURS_FIRST and TWO_PARTS.fullmatch(plain)
    if short and (colons == ALWAYS_MINUTES_FIRST or not short[3]):
        return int(short[1]) * 60 + int(short[2])
    if (seconds := _by_the_clock(plain)) is not None:
        return seconds
    if plain.startswith("-"):
        raise ValueError("is negative. Take it off the entry that it corrects")
    if unit == "seconds":
        # Seconds have no decimals, so in `2,700` the mark is for thousands.
        plain = re.sub(r"(?<=\d)[., '](?=\d{3}(?!\d))", "", plain)
    with suppress(ValueError):
        if (number := bare_number(plain)) is None:
            return _in_words(plain, unit)
        if unit != CLOCK_UNIT:
            return _in(number, unit)
        # With seconds, so that 0.75 is refused and not read as 75 minutes.
        return parse_duration(f"{number:.2f}:00".replace(".", ":"))
    raise ValueError("is not a duration such as 1.5 or 1:30")


def _in(number: Decimal, unit: str) -> int:
    return _whole(number * SECONDS_IN[unit])


def _by_the_clock(text: str) -> int | None:
    if clock := _H_MM_SS.fullmatch(text):
        return int(clock[1]) * 3600 + int(clock[2]) * 60 + int(clock[3] or 0) + ((clock[4] or "") >= "5")
    return None


def _in_words(text: str, unit: str) -> int:
    text = _AM_OR_PM.sub(r"\1m", _DAY_ZERO.sub("", text))
    # A spreadsheet takes 1:30:00 for a time of day, and saves it as 1:30:00 AM.
    if ":" in text and text.endswith(("am", "pm")) and "-" not in text and "/" not in text:
        return seconds_between(time(), parse_time(text) or time())
    if dotted := _WITH_DOTS.fullmatch(text):
        return parse_duration(":".join(dotted.groups()))
    if long := _WITH_DAYS.fullmatch(text):
        return int(long[1]) * DAY + parse_duration(long[2])
    text = _MINUTE_WORD.sub("m", _HOUR_WORD.sub("h", text.removeprefix("pt")))
    if short := _MM_SS.fullmatch(text):
        return int(short[1]) * 60 + int(short[2])
    if (seconds := _by_the_clock(text)) is not None:
        return seconds
    if (part := _FRACTION.fullmatch(text)) and part[2] < part[3] and unit == "hours":
        return int(part[1] or 0) * 3600 + 3600 * int(part[2]) // int(part[3])
    return parse_duration(re.sub(r"(?<=[a-z])(?:[.,]| and)", "", text))


def _whole(number: Decimal) -> int:
    return int(number.to_integral_value(ROUND_HALF_UP))


def _plain(text: str) -> str:
    if not text.isascii():
        # Without the space, 1½ would become 11/2.
        text = unicodedata.normalize("NFKC", _VULGAR_FRACTION.sub(" ", text)).replace("−", "-")
    return text.lower()
