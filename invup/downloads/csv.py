"""CSV files that are safe to open in a spreadsheet."""

import codecs
import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from datetime import date, timedelta
from decimal import Decimal
from zipfile import ZIP_DEFLATED, ZipFile

from django.http import StreamingHttpResponse
from django.utils.http import content_disposition_header

from invup.firms.entering import working_for
from invup.firms.models import Member

# A number must be passed as one: as text, "-5" is marked like a formula.
Cell = str | int | Decimal | date | timedelta | None
Row = Sequence[Cell]

_CHUNK_CHARACTERS = 64 * 1024
_SIGN = "[=+\\-@＝＋－＠]"
_LIKE_A_FORMULA = re.compile(rf"[\t\r\n]|\s*{_SIGN}")
# Where the locale's separator is not a comma, a spreadsheet ignores our quotes and starts a cell at these.
_INNER_FORMULA = re.compile(rf'(?<=[;\t\r\n])(?=(?:[^\S\t\r\n]|")*{_SIGN})')
# A function call, or a link to another program or sheet.
_ACTS = re.compile(r"\w\(|[|!].")
_EQUATION = re.compile(r'(?:^|[;\t\r\n])(?:[^\S\t\r\n]|")*[=＝]')

Guard = Callable[[str], str]


def for_spreadsheets(text: str) -> str:
    """Puts an apostrophe wherever a formula could begin."""
    marked = _INNER_FORMULA.sub("'", text)
    return f"'{marked}" if _LIKE_A_FORMULA.match(text) else marked


def for_programs(text: str) -> str:
    """A program keeps the apostrophe, so only real formulas are marked, and not names such as "@Home"."""
    is_formula = _EQUATION.search(text) or _ACTS.search(text)
    return for_spreadsheets(text) if is_formula else text


def _written(cell: Cell, guard: Guard) -> Cell:
    if isinstance(cell, str):
        return guard(cell)
    if isinstance(cell, Decimal):
        return f"{cell:zf}"
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(cell // timedelta(seconds=1), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return cell


def csv_chunks(rows: Iterable[Row], guard: Guard = for_spreadsheets) -> Iterator[bytes]:
    # Without the mark, Excel reads the file in the machine's legacy encoding.
    yield codecs.BOM_UTF8
    buffer = io.StringIO()
    writer = csv.writer(buffer)
    for row in rows:
        writer.writerow([_written(cell, guard) for cell in row])
        if buffer.tell() >= _CHUNK_CHARACTERS:
            yield buffer.getvalue().encode()
            buffer.seek(0)
            buffer.truncate()
    yield buffer.getvalue().encode()


def csv_response(
    member: Member, name: str, rows: Iterable[Row], guard: Guard = for_spreadsheets
) -> StreamingHttpResponse:
    """`rows` may query as it goes. It is read after the view has returned, so the firm is entered again."""

    def stream() -> Iterator[bytes]:
        with working_for(member):
            yield from csv_chunks(rows, guard)

    return StreamingHttpResponse(stream(), headers=download_headers(f"{name}.csv", "text/csv; charset=utf-8"))


def zipped(files: Mapping[str, Iterable[Row]], guard: Guard = for_spreadsheets) -> bytes:
    """Several CSV files in one, built in memory."""
    content = io.BytesIO()
    with ZipFile(content, "w", ZIP_DEFLATED) as archive:
        for file_name, rows in files.items():
            archive.writestr(f"{file_name}.csv", b"".join(csv_chunks(rows, guard)))
    return content.getvalue()


def download_headers(file_name: str, content_type: str) -> dict[str, str | None]:
    return {"Content-Type": content_type, "Content-Disposition": content_disposition_header(True, file_name)}
