"""A program that turns the workbook on its standard input into lines of JSON.

It is a process of its own because calamine allocates a sheet's whole range, and aborts if it cannot: two
cells far apart ask for gigabytes. Each line is a sheet's name, or a batch of its rows as text.
"""

import io
import json
import resource
import sys
from collections.abc import Iterator
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from typing import Any

from python_calamine import (
    CalamineError,
    CalamineSheet,
    CalamineWorkbook,
    PasswordError,
    SheetTypeEnum,
    SheetVisibleEnum,
)

TOO_LARGE, PROTECTED = 3, 4
MAX_CELLS = 25_000_000
MAX_CHARACTERS = 400_000_000
_MEMORY_BYTES = 2 * 2**30
_CPU_SECONDS = 180
_BATCH = 1000
_DAY_ZERO = datetime(1899, 12, 31)  # noqa: DTZ001


def main() -> None:
    for limit, value in (
        (resource.RLIMIT_AS, _MEMORY_BYTES),
        (resource.RLIMIT_CPU, _CPU_SECONDS),
        (resource.RLIMIT_CORE, 0),
    ):
        with suppress(ValueError, OSError):  # A lower limit is already set, or the system has none.
            resource.setrlimit(limit, (value, value))
    try:
        written = 0
        for message in _messages(sys.stdin.buffer.read()):
            written += sys.stdout.write(json.dumps(message) + "\n")
            if written > MAX_CHARACTERS:
                raise MemoryError
    except PasswordError:
        sys.exit(PROTECTED)
    except MemoryError:
        sys.exit(TOO_LARGE)
    except CalamineError as error:
        sys.exit(TOO_LARGE if "limit" in str(error) else 1)


def _messages(content: bytes) -> Iterator[Any]:
    workbook, cells = CalamineWorkbook.from_filelike(io.BytesIO(content)), 0
    for about in workbook.sheets_metadata:
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        yield {"name": about.name, "hidden": about.visible != SheetVisibleEnum.Visible}
        sheet = workbook.get_sheet_by_name(about.name)
        if (cells := cells + sheet.height * sheet.width) > MAX_CELLS:
            raise MemoryError
        batch = []
        for row in _rows(sheet):
            batch.append(row)
            if len(batch) == _BATCH:
                yield batch
                batch = []
        yield batch


def _rows(sheet: CalamineSheet) -> Iterator[tuple[int, list[str]]]:
    if sheet.start is None:
        return
    merged: dict[int, list[tuple[int, int]]] = {}
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
        merged.setdefault(top, []).append((left - sheet.start[1], bottom))
    carried: dict[int, tuple[int, Any]] = {}
    for index, row in enumerate(sheet.iter_rows()):
        if row.count("") == len(row):
            continue
        # A date or a name that is merged down belongs to each row. Hours would then count twice.
        for at, bottom in merged.get(index, ()):
            if 0 <= at < len(row) and (isinstance(row[at], date) or str(row[at])[:1].isalpha()):
                carried[at] = bottom, row[at]
        for at, (bottom, value) in carried.items():
            if index <= bottom:
                row[at] = value
        yield index + 1, [cell if type(cell) is str else _as_text(cell) for cell in row]


def _as_text(cell: object) -> str:
    """In spellings that can be read in one way only."""
    if isinstance(cell, float):
        text = f"{cell:.15g}"
        # With three decimals, the point could be taken for a thousands mark.
        return text + "0" if text[-4:-3] == "." else text
    if isinstance(cell, time):
        return _clock(datetime.combine(_DAY_ZERO, cell) - _DAY_ZERO)
    if isinstance(cell, timedelta):
        return _clock(cell)
    if isinstance(cell, date) and cell.year <= 1900:
        # A duration of a day or more, in a cell that is formatted as a time of day.
        moment = cell if isinstance(cell, datetime) else datetime.combine(cell, time())
        return _clock(moment - _DAY_ZERO)
    if isinstance(cell, datetime) and cell.year < 9999:
        return (cell + timedelta(milliseconds=500)).isoformat(" ", "seconds")
    return str(cell)


def _clock(length: timedelta) -> str:
    minutes, seconds = divmod(round(abs(length.total_seconds())), 60)
    return f"{'-' if length < timedelta() else ''}{minutes // 60}:{minutes % 60:02}:{seconds:02}"


if __name__ == "__main__":
    main()
