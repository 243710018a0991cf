"""Reads the European Central Bank's reference rates: one day or the history, as CSV or XML."""

import csv
import re
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from io import StringIO
from typing import NamedTuple
from xml.etree import ElementTree

from invup.money import known_currencies
from invup.refusals import Invalid
from invup.text.strings import shorten
from rates.exchange.cells import USE_THE_ORIGINAL, day_reader, number_reader
from rates.exchange.converter import EURO, Quote
from rates.exchange.files import text_of
from rates.models import MAX_UNITS, MIN_UNITS

MAX_RATES = 400_000
_NO_RATE = {"", "N/A", "#N/A", "NA", "-"}
_DATE_HEADING = re.compile(r'\bdate"? {0,20}([,;\t|])|([,;\t|]) ?"?date"?$', re.IGNORECASE)
_LINES_ABOVE_HEADING = 20
# The krone is pegged to the euro, so it shows when a spreadsheet took decimal points for grouping.
_KRONE_BAND = Decimal(7), Decimal(8)


class Cell(NamedTuple):
    day: str
    currency: str
    units: str


def read_quotes(content: bytes) -> list[Quote]:
    """All of the file's rates, or a refusal that names what is wrong with it."""
    text = text_of(content)
    cells = []
    for cell in _xml_cells(text) if text.startswith("<") else _csv_cells(text):
        if cell.units.upper() not in _NO_RATE:
            cells.append(cell)
        if len(cells) > MAX_RATES:
            raise Invalid(f"This file has more than {MAX_RATES:,} rates. Upload it in parts.")
    if not cells:
        raise Invalid(f"This file has no exchange rates. {USE_THE_ORIGINAL}")
    day_of = day_reader(dict.fromkeys(cell.day for cell in cells))
    number_of = number_reader({cell.units for cell in cells})
    quotes: dict[tuple[date, str], Quote] = {}
    for cell in cells:
        quote = _checked(cell, day_of(cell.day), number_of(cell.units))
        if quotes.setdefault((quote.day, quote.currency), quote) != quote:
            raise Invalid(f"The file has two different {cell.currency} rates for {quote.day}.")
    return list(quotes.values())


def _checked(cell: Cell, day: date | None, units: Decimal | None) -> Quote:
    if day is None:
        raise Invalid(f"{_quoted(cell.day)} is not a date. Write it as in 2026-03-31.")
    if cell.currency == EURO:
        raise Invalid("This file has a rate for the euro, but the ECB's rates are units for one euro.")
    if cell.currency not in known_currencies():
        raise Invalid(f"{_quoted(cell.currency)} is not a currency's code, such as USD.")
    if units is None or not MIN_UNITS <= units <= MAX_UNITS:
        raise Invalid(
            f"The {cell.currency} rate for {day}, {_quoted(cell.units)}, is not a usable number. "
            f"{USE_THE_ORIGINAL}"
        )
    if cell.currency == "DKK" and not _KRONE_BAND[0] < units < _KRONE_BAND[1]:
        raise Invalid(
            f"The DKK rate for {day}, {cell.units}, cannot be kroner for one euro. "
            f"A spreadsheet may have dropped the decimal points. {USE_THE_ORIGINAL}"
        )
    return Quote(day, EURO, cell.currency, units)


def _quoted(text: str) -> str:
    return f"“{shorten(''.join(filter(str.isprintable, text)), 30)}”"


def _xml_cells(text: str) -> Iterator[Cell]:
    if "<!DOCTYPE" in text.upper():
        raise Invalid(f"This is a web page, or XML of another kind. {USE_THE_ORIGINAL}")
    try:
        root = ElementTree.fromstring(text)
    except (ElementTree.ParseError, ValueError):
        raise Invalid("This XML file is damaged or cut short. Download it again.") from None
    for day in root.iterfind(".//{*}Cube[@time]"):
        for rate in day:
            yield Cell(
                day.get("time", "").strip(), rate.get("currency", "").strip(), rate.get("rate", "").strip()
            )


def _csv_cells(text: str) -> Iterator[Cell]:
    rows = _rows(text)
    _, heading = next(rows)
    names = [name.upper() for name in heading]
    day_column = names.index("DATE")
    columns = {index: name for index, name in enumerate(names) if re.fullmatch("[A-Z]{3}", name)}
    width = max(index for index, name in enumerate(names) if name) + 1
    for number, row in rows:
        if not any(row) or row == heading:
            continue
        if len(row) <= max([day_column, *columns]) or any(row[width:]):
            raise Invalid(f"Line {number} does not have one value under each heading. {USE_THE_ORIGINAL}")
        yield from (Cell(row[day_column], currency, row[index]) for index, currency in columns.items())


def _rows(text: str) -> Iterator[tuple[int, list[str]]]:
    """From the heading on, each with its line's number."""
    lines = list(StringIO(text, newline=None))
    for start, line in enumerate(lines[:_LINES_ABOVE_HEADING]):
        if found := _DATE_HEADING.search(line):
            delimiter = found[1] or found[2]
            reader = csv.reader(lines[start:], delimiter=delimiter, skipinitialspace=True)
            try:
                rows = [(start + reader.line_num, _spread(row, delimiter)) for row in reader]
            except csv.Error:
                break
            if "DATE" in map(str.upper, rows[0][1]):
                return iter(rows)
    raise Invalid(f"This file has no heading such as “Date, USD, JPY”. {USE_THE_ORIGINAL}")


def _spread(row: list[str], delimiter: str) -> list[str]:
    """A spreadsheet that expected another delimiter saves each line as one cell."""
    return [cell.strip() for cell in (row[0].split(delimiter) if len(row) == 1 else row)]
