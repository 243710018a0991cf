"""An XLSX, XLS or ODS file to sheets of text."""

import io
import json
import subprocess
import sys
import zlib
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from tempfile import TemporaryFile
from zipfile import BadZipFile, ZipFile

from invup.refusals import Invalid
from invup.text.strings import shorten
from timeentries.imports.reader import workbook_process
from timeentries.imports.reader.decoding import visible
from timeentries.imports.reader.table import MAX_COLUMNS, ROWS_ABOVE_HEADINGS, Record, check_row_count

MAX_UNPACKED_MEGABYTES = 1000
_ZIP, _COMPOUND_FILE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
# Calamine reports an ODS with too many cells as one in an unknown format.
_DAMAGED = "This file is not a workbook that can be read: it is damaged, or too large. Save it as CSV."
_TOO_LARGE = (
    "This workbook is too large, or has cells far outside its table. "
    "Copy the table to a new workbook, or save it as CSV."
)
_FAULTS = {
    workbook_process.TOO_LARGE: _TOO_LARGE,
    workbook_process.PROTECTED: "This workbook has a password. Save a copy without one.",
}


@dataclass
class Sheet:
    name: str
    hidden: bool
    records: list[Record] = field(default_factory=list)


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _COMPOUND_FILE))


def unpacked_size(content: bytes) -> int:
    """As the file declares it. Raises `Invalid` beyond the limit."""
    if not content.startswith(_ZIP):
        return len(content)
    try:
        size = sum(part.file_size for part in ZipFile(io.BytesIO(content)).infolist())
    except (BadZipFile, NotImplementedError, ValueError):
        raise Invalid(_DAMAGED) from None
    if size > MAX_UNPACKED_MEGABYTES * 2**20:
        raise Invalid(f"This workbook unpacks to more than {MAX_UNPACKED_MEGABYTES:,} MB. Save it as CSV.")
    return size


def read_sheets(content: bytes) -> list[Sheet]:
    unpacked_size(content)
    if content.startswith(_ZIP) and not _is_intact(content):
        raise Invalid(_DAMAGED)
    with TemporaryFile() as file:
        file.write(content)
        file.seek(0)
        command = [sys.executable, "-P", workbook_process.__file__]
        with subprocess.Popen(
            command, stdin=file, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
        ) as child:
            try:
                sheets = _sheets_in(child.stdout or ())
            except BaseException:
                child.kill()
                raise
    if child.returncode:
        # It ends on a signal when it runs out of memory or time.
        raise Invalid(_TOO_LARGE if child.returncode < 0 else _FAULTS.get(child.returncode, _DAMAGED))
    return sheets


def _is_intact(content: bytes) -> bool:
    """A part that is larger than it declares fails its checksum, without being unpacked to its end."""
    with suppress(BadZipFile, RuntimeError, ValueError, EOFError, OSError, zlib.error):
        return ZipFile(io.BytesIO(content)).testzip() is None
    return False


def _sheets_in(lines: Iterable[bytes]) -> list[Sheet]:
    sheets: list[Sheet] = []
    cleaned, count = _Cleaned().__getitem__, 0
    for line in lines:
        if not line.endswith(b"\n"):
            break
        message = json.loads(line)
        if isinstance(message, dict):
            sheets.append(Sheet(cleaned(message["name"]), message["hidden"]))
            continue
        count += len(message)
        check_row_count(count - ROWS_ABOVE_HEADINGS * len(sheets))
        for number, row in message:
            if any(row[MAX_COLUMNS:]):
                name = shorten(sheets[-1].name, 40)
                raise Invalid(
                    f"Line {number:,} of “{name}” has more than {MAX_COLUMNS} columns. Remove some."
                )
            if any(cells := tuple(map(cleaned, row[:MAX_COLUMNS]))):
                sheets[-1].records.append((number, cells))
    return sheets


class _Cleaned(dict[str, str]):
    def __missing__(self, cell: str) -> str:
        self[cell] = cleaned = visible(cell).replace("\r\n", "\n").strip()
        return cleaned
