"""A column of dates. Whether day or month comes first is decided over the whole column."""

import re
from collections.abc import Callable, Collection
from contextlib import suppress
from datetime import date, timedelta
from functools import cache, lru_cache, partial

from babel.dates import get_day_names, get_month_names

from invup.text.strings import sort_key
from timeentries.imports.reader.questions import Interview

ORDERS = {"dmy": "Day first", "mdy": "Month first", "ymd": "Year first"}
_WHICH_ORDER = "In which order are the dates written?"
_LANGUAGES = ("en", "de", "fr", "es", "pt", "it", "nl", "sv", "da", "nb", "pl", "ru")
_SPREADSHEET_EPOCH = date(1899, 12, 30)
_SERIAL = re.compile(r"(\d{5})(?:[.,]\d+)?", re.ASCII)
_COMPACT = re.compile(r"(\d{4})(\d\d)(\d\d)", re.ASCII)
_TIME_OF_DAY = re.compile(
    r"(?:t|,? (?:at |um |a |- )?)(?:\d{1,2}:\d\d(?::\d\d(?:\.\d+)?)?|(?<=\d{4} )\d\d?\.\d\d(?:\.\d\d)?)"
    r" ?(?:[ap]\.? ?m\.?|z|utc|gmt|uhr|[+-]\d\d:?\d\d)?(?= \d{4}$|$)"
)
_FILLER = re.compile(r"""(?<=\d)(?:st|nd|rd|th|er)\b| de | of |[年月日()]|(?<=\d) ?[гr]\.$|^'|^="|"$""")
_RUN_TOGETHER = re.compile(r"^(\d\d?)([a-z]{3})(\d\d|\d{4})$")
# In French and Spanish, Tuesday is spelled like March.
_TUESDAY = re.compile(r"^mar\.?,? (?=\d\d?(?: +[a-z]{3}|[-/.]\d\d?[-/.]))")
_WORD = re.compile(r"[a-z]+(?:-feira)?\b[.,]?")
_WITHOUT_YEAR = re.compile(r"(?:\d\d?[-/. ]+(?:\d\d?|[a-z]{3,})|[a-z]{3,}[-/. ]+\d\d?)\.?", re.ASCII)
_ISO = re.compile(r"\d{4}-\d\d-\d\d", re.ASCII)
_YEAR_LAST = re.compile(r"\d\d?[-/.]\d\d?[-/.]\d{2,4}", re.ASCII)
_WEEKDAYS = {"mon": 0, "tue": 1, "wed": 2, "thu": 3, "fri": 4, "sat": 5, "sun": 6}
_ENGLISH_WEEKDAY = re.compile(rf"\b(?:{'|'.join(_WEEKDAYS)})")
_LEAP_YEAR = 2000
_YEARS_OFFERED = range(2000, 2050)
_PARTS = re.compile(r"[ ,]*(\w+)[-/., ]+(\w+)[-/., ]+(\w+)\.?")
_SHORT = re.compile(r"(\d\d)[/.]\d\d?[/.](\d\d?)")
_SHORT_WITH_DASHES = re.compile(r"\d\d-\d\d-\d\d\b")


def date_reader(
    cells: Collection[str], end_dates: Collection[str], stated: str | None, interview: Interview
) -> Callable[[str], date]:
    values = set(map(_day_part, cells))
    yearless = set(filter(_WITHOUT_YEAR.fullmatch, values))
    order = _decide_order(values, stated, partial(_borne_out, cells, end_dates), interview)
    days = _readable(values, order)
    years = _decide_years(days, yearless & days.keys(), interview)
    return partial(_read_date, order=order, years=years, swapped=_are_swapped(days, interview))


def _read_date(text: str, order: str, years: tuple[int, ...], swapped: bool) -> date:
    text = _day_part(text)
    day = _parse(text, order)
    if swapped and _ISO.fullmatch(text) and day.day <= 12:
        return date(day.year, day.day, day.month)
    if _WITHOUT_YEAR.fullmatch(text):
        with suppress(ValueError, IndexError):
            return day.replace(year=years[0] if day.month > 6 else years[-1])
        raise ValueError("is not a day of that year")
    return day


def _day_part(text: str) -> str:
    """Without the time of day, the day of the week and other words."""
    if _ISO.match(text) and text[10:11] in ("", " ", "T") and ":" in (text[10:14] or ":"):
        return text[:10]
    text = _FILLER.sub(" ", _TIME_OF_DAY.sub("", sort_key(text[:60])))
    text = _TUESDAY.sub("", _RUN_TOGETHER.sub(r"\1 \2 \3", text))
    return _WORD.sub(lambda word: "" if word[0].rstrip(".,") in _weekdays() else word[0], text).strip(" ,")


@lru_cache(maxsize=20_000)
def _parse(text: str, order: str) -> date:
    """`order` matters only to dates that are all digits and do not start with a full year."""
    with suppress(ValueError):
        if _WITHOUT_YEAR.fullmatch(text):
            text = f"{text} {_LEAP_YEAR}"
        if serial := _SERIAL.fullmatch(text):
            return _SPREADSHEET_EPOCH + timedelta(days=int(serial[1]))
        if parts := _COMPACT.fullmatch(text) or _PARTS.fullmatch(text):
            return _from_parts(parts.groups(), order)
    raise ValueError("is not a date with a day, a month and a year")


def _from_parts(parts: tuple[str, ...], order: str) -> date:
    months = month_numbers()
    if parts[0] in months:
        order = "mdy"
    elif len(parts[0]) == 4:
        order = "ymd"
    elif parts[1] in months:
        order = "dmy"
    year, month, day = (parts[order.index(letter)] for letter in "ymd")
    if len(year) not in (2, 4) or len(day) > 2 or (month not in months and len(month) > 2):
        raise ValueError
    century = 0 if len(year) == 4 else 2000 if int(year) < 70 else 1900
    return date(century + int(year), months.get(month) or int(month), int(day))


@cache
def month_numbers() -> dict[str, int]:
    return {"sept": 9, "mrz": 3} | {
        sort_key(name).rstrip("."): number
        for language in _LANGUAGES
        for names in (
            get_month_names("wide", locale=language),
            get_month_names("abbreviated", locale=language),
        )
        for number, name in names.items()
    }


@cache
def _weekdays() -> set[str]:
    names = {
        sort_key(name).rstrip(".")
        for language in _LANGUAGES
        for names in (get_day_names("wide", locale=language), get_day_names("abbreviated", locale=language))
        for name in names.values()
    }
    return (names | {"tues", "thur", "thurs"}) - month_numbers().keys()


def _decide_years(days: dict[str, date], yearless: set[str], interview: Interview) -> tuple[int, ...]:
    """The year of July to December, then that of January to June if it is another."""
    if not yearless:
        return ()
    seen = sorted({day.year for text, day in days.items() if text not in yearless}, reverse=True)
    options = {str(year): str(year) for year in (*seen, *_YEARS_OFFERED)}
    if len({days[text].month > 6 for text in yearless}) > 1:
        options |= {f"{year}-{year + 1}": f"July {year} to June {year + 1}" for year in _YEARS_OFFERED}
    answer = interview.insist(
        "year",
        f"In which year is {min(yearless).title()}?",
        options,
        help="Some dates have no year. The answer is used for all of them.",
    )
    return tuple(map(int, answer.split("-")))


def _are_swapped(days: dict[str, date], interview: Interview) -> bool:
    """A spreadsheet that expects the other order misreads days up to the 12th, and leaves the rest."""
    converted = {text: day for text, day in days.items() if _ISO.fullmatch(text)}
    left = [day for text, day in days.items() if _YEAR_LAST.fullmatch(text)]
    doubtful = [day for day in converted.values() if day.day != day.month]
    if not (doubtful and left) or any(day.day > 12 for day in doubtful) or any(day.day <= 12 for day in left):
        return False
    day = min(doubtful)
    answer = interview.insist(
        "swapped-dates",
        f"Which day is {day}?",
        {
            "keep": f"{day.day} {day:%B %Y}, as written",
            "swap": f"{day.month} {date(day.year, day.day, 1):%B %Y}: swap day and month in such dates",
        },
        help="Only the days up to the 12th are written this way, so a spreadsheet may have misread them.",
    )
    return answer == "swap"


def _borne_out(cells: Collection[str], end_dates: Collection[str], orders: list[str]) -> list[str]:
    """The orders that also fit the end dates, and the days of the week that are written beside the dates."""
    ends = set(map(_day_part, end_dates))
    named = {
        _day_part(cell): _WEEKDAYS[word[0][:3]]
        for cell in cells
        if (word := _ENGLISH_WEEKDAY.search(cell.lower())) and not _WITHOUT_YEAR.fullmatch(_day_part(cell))
    }
    readable = {order: len(_readable(ends, order)) for order in orders}
    return [
        order
        for order in orders
        if readable[order] == max(readable.values())
        and all(day.weekday() == named[text] for text, day in _readable(named, order).items())
    ]


def _decide_order(
    values: Collection[str],
    stated: str | None,
    narrow: Callable[[list[str]], list[str]],
    interview: Interview,
) -> str:
    year_first = stated == "ymd" or interview.answers.get("date-order") == "ymd" or _ends_in_days(values)
    orders = list(ORDERS) if year_first or any(map(_SHORT_WITH_DASHES.match, values)) else ["dmy", "mdy"]
    readings = {order: _readable(values, order) for order in orders}
    readable = set().union(*readings.values())
    fitting = [order for order in orders if len(readings[order]) == len(readable)]
    if not fitting:
        day_first, month_first = (min(readable - readings[order].keys()) for order in ("mdy", "dmy"))
        return interview.insist(
            "date-order",
            _WHICH_ORDER,
            {order: ORDERS[order] for order in orders},
            help=f"The file has both {day_first} and {month_first}. Rows in another order must be corrected.",
        )
    doubtful = [text for text in readable if len({readings[order][text] for order in fitting}) > 1]
    given = interview.answers.get("date-order", "")
    if given in orders and given not in fitting:
        # The user knows better than one mistyped date, which then shows as a bad row.
        return interview.insist("date-order", _WHICH_ORDER, {order: ORDERS[order] for order in orders})
    if not doubtful:
        return fitting[0]
    if not given and len(left := narrow(fitting)) == 1:
        return left[0]
    # No country puts the month first between dots.
    dotted = "dmy" in fitting and not year_first and all(text.count(".") >= 2 for text in doubtful)
    example = min(doubtful)
    days = {order: readings[order][example] for order in fitting}
    return interview.insist(
        "date-order",
        f"Which day is {example}?",
        {order: f"{day.day} {day:%B %Y} ({ORDERS[order].lower()})" for order, day in days.items()},
        assume=stated if stated in fitting else "dmy" if dotted else None,
        help="No date in the file shows whether the day or the month comes first.",
    )


def _ends_in_days(values: Collection[str]) -> bool:
    """26/03/16 and 26/03/17 are more likely to be in one year than in two."""
    short = [match for text in values if (match := _SHORT.fullmatch(text))]
    return len({match[2] for match in short}) > len({match[1] for match in short})


def _readable(values: Collection[str], order: str) -> dict[str, date]:
    days = {}
    for text in values:
        with suppress(ValueError):
            days[text] = _parse(text, order)
    return days
