"""Durations and times of day."""

import re
import unicodedata
from contextlib import suppress
from datetime import time
from decimal import ROUND_HALF_UP, Decimal

from invup.durations import parse_duration
from timeentries.imports.reader.numbers import number_in

DAY = 86400
SECONDS_IN = {"hours": 3600, "minutes": 60, "seconds": 1, "days": DAY}
# `1.30` for an hour and a half.
CLOCK_UNIT = "h.mm"

_H_MM_SS = re.compile(r"(\d{1,9}):([0-5]\d)(?::([0-5]\d)(?:[.,]0+)?)?(?: ?(?:h|hrs?|hours?))?", re.ASCII)
_MM_SS = re.compile(r"(\d{1,4}):([0-5]\d) ?min", re.ASCII)
_WITH_DAYS = re.compile(r"(\d{1,3}) days?,? (\d\d?:\d\d:\d\d)", re.ASCII)
_HOUR_WORD = re.compile(r"(?<![a-z])(?:std|stunden?|horas?|heures?|or[ae]|uur|uren|u|timmar|tim|ч)\b\.?")
_MINUTE_WORD = re.compile(r"(?<![a-z])(?:minut(?:en|os?|i|er)|mn|мин)\b")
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


def parse_length(text: str, unit: str) -> int | None:
    """In seconds. The unit is that of a bare number."""
    if not text:
        return None
    plain = _plain(text)
    if clock := _H_MM_SS.fullmatch(plain):
        return int(clock[1]) * 3600 + int(clock[2]) * 60 + int(clock[3] or 0)
    if plain.startswith("-"):
        raise ValueError("is negative. Take it off the entry that it corrects")
    if unit == "seconds":
        # Seconds have no decimals, so in `2,700` the mark is for thousands.
        plain = re.sub(r"(?<=\d)[., '](?=\d{3}(?!\d))", "", plain)
    with suppress(ValueError):
        if (number := bare_number(plain)) is None:
            return _in_words(plain)
        return parse_duration(f"{number:.2f}".replace(".", ":")) if unit == CLOCK_UNIT else _in(number, unit)
    raise ValueError("is not a duration such as 1.5 or 1:30")


def _in(number: Decimal, unit: str) -> int:
    return _whole(number * SECONDS_IN[unit])


def _in_words(text: str) -> int:
    # A spreadsheet takes 1:30:00 for a time of day, and saves it as 1:30:00 AM.
    if ":" in text and text.endswith(("am", "pm")) and "-" not in text and "/" not in text:
        return seconds_between(time(), parse_time(text) or time())
    if short := _MM_SS.fullmatch(text):
        return int(short[1]) * 60 + int(short[2])
    if long := _WITH_DAYS.fullmatch(text):
        return int(long[1]) * DAY + parse_duration(long[2])
    text = _MINUTE_WORD.sub("m", _HOUR_WORD.sub("h", text.removeprefix("pt")))
    return parse_duration(re.sub(r"(?<=[a-z])(?:[.,]| and)", "", text))


def _whole(number: Decimal) -> int:
    return int(number.to_integral_value(ROUND_HALF_UP))


def _plain(text: str) -> str:
    return (text if text.isascii() else unicodedata.normalize("NFKC", text).replace("−", "-")).lower()
