"""Workbooks from `{"Sheet": [row, ...]}`, with dates, times and durations in cells of those types."""

import io
from datetime import date, time, timedelta
from xml.sax.saxutils import escape
from zipfile import ZIP_DEFLATED, ZipFile

import openpyxl
import xlwt

_NAMESPACES = " ".join(
    f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for name in ("office", "table", "text")
)


def xlsx(sheets, change=lambda book: None):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    change(book)
    return _saved(book)


def xls(sheets):
    book = xlwt.Workbook()
    formats = {date: "DD/MM/YY", time: "h:mm", timedelta: "[h]:mm:ss"}
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for number, row in enumerate(rows):
            for at, cell in enumerate(row):
                style = xlwt.easyxf(num_format_str=formats.get(type(cell), "General"))
                sheet.write(number, at, cell / timedelta(1) if isinstance(cell, timedelta) else cell, style)
    return _saved(book)


def ods(sheets, more=""):
    """`more` is XML for the end of each sheet."""
    tables = "".join(
        f'<table:table table:name="{name}">'
        + "".join(f"<table:table-row>{''.join(map(_ods_cell, row))}</table:table-row>" for row in rows)
        + f"{more}</table:table>"
        for name, rows in sheets.items()
    )
    body = f"<office:body><office:spreadsheet>{tables}</office:spreadsheet></office:body>"
    file = io.BytesIO()
    with ZipFile(file, "w", ZIP_DEFLATED) as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml", f"<office:document-content {_NAMESPACES}>{body}</office:document-content>"
        )
    return file.getvalue()


def _ods_cell(cell):
    if cell is None:
        return "<table:table-cell/>"
    if isinstance(cell, str):
        return (
            f'<table:table-cell office:value-type="string"><text:p>{escape(cell)}</text:p></table:table-cell>'
        )
    if isinstance(cell, timedelta):
        hours, minutes = divmod(cell // timedelta(minutes=1), 60)
        typed = f'"time" office:time-value="PT{hours:02}H{minutes:02}M00S"'
    elif isinstance(cell, time):
        typed = f'"time" office:time-value="{cell:PT%HH%MM%SS}"'
    elif isinstance(cell, date):
        typed = f'"date" office:date-value="{cell.isoformat()}"'
    else:
        typed = f'"float" office:value="{cell}"'
    return f"<table:table-cell office:value-type={typed}/>"


def _saved(book):
    book.save(file := io.BytesIO())
    return file.getvalue()
