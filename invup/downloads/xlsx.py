"""Excel workbooks of any length, in constant memory."""

from collections.abc import Iterable
from datetime import date, timedelta
from decimal import Decimal
from functools import cache
from itertools import chain, count, islice
from tempfile import TemporaryDirectory, TemporaryFile
from typing import IO

from django.http import FileResponse
from xlsxwriter import Workbook
from xlsxwriter.format import Format
from xlsxwriter.worksheet import Worksheet

from invup.downloads.csv import Row

CONTENT_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
# Excel's limit, less the headings.
ROWS_PER_SHEET = 1_048_575
_ROWS_MEASURED = 200


def xlsx_response(name: str, title: str, rows: Iterable[Row]) -> FileResponse:
    """The first row holds the headings. The file is built on disk, and is gone once it has been sent."""
    file = TemporaryFile()  # noqa: SIM115 - the response closes it
    write_workbook(file, title, rows)
    file.seek(0)
    return FileResponse(file, as_attachment=True, filename=f"{name}.xlsx", content_type=CONTENT_TYPE)


def write_workbook(file: IO[bytes], title: str, rows: Iterable[Row]) -> None:
    """Rows that do not fit go on to further sheets, each under the same headings."""
    rows = iter(rows)
    headings, first_rows = next(rows), list(islice(rows, _ROWS_MEASURED))
    widths = [
        max(len(str(cell or "")) for cell in cells) for cells in zip(headings, *first_rows, strict=True)
    ]
    rows = chain(first_rows, rows)
    with TemporaryDirectory() as folder:
        book = _Book(Workbook(file, {"constant_memory": True, "tmpdir": folder, "use_zip64": True}))
        for number in count(1):
            sheet = book.add_sheet(title if number == 1 else f"{title} {number}", headings, widths)
            for at, row in enumerate(islice(rows, ROWS_PER_SHEET), 1):
                book.write(sheet, at, row)
            if (following := next(rows, None)) is None:
                break
            rows = chain([following], rows)
        book.workbook.close()


class _Book:
    def __init__(self, workbook: Workbook) -> None:
        self.workbook = workbook
        self.style = cache(self._add_style)

    def _add_style(self, number_format: str, bold: bool) -> Format:
        return self.workbook.add_format({"num_format": number_format, "bold": bold})

    def add_sheet(self, title: str, headings: Row, widths: list[int]) -> Worksheet:
        sheet = self.workbook.add_worksheet(title)
        sheet.freeze_panes(1, 0)
        for column, width in enumerate(widths):
            sheet.set_column(column, column, min(max(width + 3, 12), 50))
        self.write(sheet, 0, headings, bold=True)
        return sheet

    def write(self, sheet: Worksheet, at: int, row: Row, *, bold: bool = False) -> None:
        for column, cell in enumerate(row):
            if isinstance(cell, str):
                if cell:
                    sheet.write_string(at, column, cell, self.style("@", bold))
            elif isinstance(cell, Decimal):
                places = -int(cell.as_tuple().exponent)
                sheet.write_number(at, column, cell, self.style(f"#,##0.{'0' * places}".rstrip("."), bold))
            elif isinstance(cell, date):
                sheet.write_datetime(at, column, cell, self.style("yyyy-mm-dd", bold))
            elif isinstance(cell, timedelta):
                sheet.write_number(at, column, cell / timedelta(days=1), self.style("[h]:mm:ss", bold))
            elif cell is not None:
                sheet.write_number(at, column, cell)
