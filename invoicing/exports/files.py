"""Writes an export in its layout."""

from collections.abc import Iterable, Mapping
from datetime import date
from typing import NamedTuple

from django.http import HttpResponse

from invoicing.exports import entries, plain, quickbooks, xero
from invoicing.exports.documents import Export
from invoicing.exports.entries import EntryExport
from invoicing.exports.items import Answers
from invoicing.exports.models import Layout
from invup.downloads.csv import Row, csv_chunks, download_headers, for_programs, zipped
from invup.models import Member

_CONTENT_TYPES = {
    "csv": "text/csv; charset=utf-8",
    "zip": "application/zip",
    "beancount": "text/plain; charset=utf-8",
}


class File(NamedTuple):
    name: str
    content: bytes

    def response(self) -> HttpResponse:
        kind = _CONTENT_TYPES.get(self.name.rpartition(".")[2], "application/octet-stream")
        return HttpResponse(self.content, headers=download_headers(self.name, kind))


def export_of(
    actor: Member, today: date, *, layout: str, date_from: date, date_to: date, only_new: bool = False
) -> Export | EntryExport:
    kind = EntryExport if layout in entries.EVENTS else Export
    return kind(actor, layout, date_from, date_to, today, only_new)


def write(export: Export | EntryExport, answers: Answers | None = None) -> File:
    """Only Xero and QuickBooks need `answers`."""
    if isinstance(export, EntryExport):
        return _of_entries(export)
    if export.layout in (Layout.INVOICES, Layout.LINES):
        rows = plain.invoice_rows if export.layout == Layout.INVOICES else plain.line_rows
        return _csv(export.name, rows(export))
    assert answers
    files = (xero.files if export.layout == Layout.XERO else quickbooks.files)(export, answers)
    return _for_programs(export.name, files)


def _of_entries(export: EntryExport) -> File:
    match export.layout:
        case Layout.PAYMENTS:
            return _csv(export.name, entries.payment_rows(export))
        case Layout.CREDITS:
            return _csv(export.name, entries.credit_rows(export))
        case Layout.JOURNAL:
            return _csv(export.name, entries.journal_rows(export))
    text = "".join(f"{line}\n" for line in entries.beancount_lines(export))
    return File(f"{export.name}.beancount", text.encode())


def _csv(name: str, rows: Iterable[Row]) -> File:
    return File(f"{name}.csv", b"".join(csv_chunks(rows)))


def _for_programs(name: str, files: Mapping[str, Iterable[Row]]) -> File:
    if len(files) > 1:
        return File(f"{name}.zip", zipped(files, for_programs))
    [(name, rows)] = files.items()
    return File(f"{name}.csv", b"".join(csv_chunks(rows, for_programs)))
