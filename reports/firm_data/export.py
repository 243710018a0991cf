"""Everything that a firm has in Invup, as one zip that is sent while it is made."""

import json
import re
from collections.abc import Iterable, Iterator
from datetime import datetime
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from django.apps import apps
from django.core.serializers.json import DjangoJSONEncoder
from django.db.models import BinaryField, QuerySet
from django.utils import timezone

from invoicing.defaults.models import Logo
from invoicing.documents.models import Document, Format
from invoicing.exports.models import ExportFile
from invoicing.sending.models import MailedStatement
from invup.audit.models import Area
from invup.audit.services import record
from invup.downloads.csv import Cell, Row, csv_chunks
from invup.models import Firm, Member
from invup.roles import Permission
from invup.tenancy.context import snapshot_of_firm
from invup.tenancy.models import FirmModel
from timeentries.expenses.models import Receipt

# By name, so that a column added later stays out too.
_SECRET = re.compile(r"(^|_)(password|secret|token|hash)$")
_UNSAFE_IN_A_NAME = re.compile(r"[^\w-]+")


def export_firm(*, actor: Member) -> Iterator[bytes]:
    """The export is recorded now. Its rows are read later, as the result is consumed."""
    actor.require(Permission.OWN_FIRM)
    record(actor, Area.SETTINGS, "Exported all of the firm's data", actor.firm)
    return _zipped(actor.firm_id)


class _Outbox:
    """A file that cannot seek, so that zipfile never goes back to what has been sent."""

    def __init__(self) -> None:
        self._written = bytearray()

    def write(self, data: bytes) -> int:
        self._written += data
        return len(data)

    def flush(self) -> None:
        pass

    def take(self) -> bytes:
        taken, self._written = bytes(self._written), bytearray()
        return taken


def _zipped(firm_id: int) -> Iterator[bytes]:
    outbox: Any = _Outbox()
    with snapshot_of_firm(firm_id), ZipFile(outbox, "w") as archive:
        for name, chunks in _files(firm_id):
            details = ZipInfo(name, timezone.now().timetuple()[:6])
            details.compress_type = ZIP_DEFLATED
            with archive.open(details, "w", force_zip64=True) as file:
                for chunk in chunks:
                    file.write(chunk)
                    if ready := outbox.take():
                        yield ready
    yield outbox.take()


def _files(firm_id: int) -> Iterator[tuple[str, Iterable[bytes]]]:
    tables: list[QuerySet[Any]] = [Firm.objects.filter(pk=firm_id)]
    tables += [
        model._base_manager.filter(firm=firm_id)
        for model in apps.get_models()
        if issubclass(model, FirmModel)
    ]
    for rows in tables:
        yield f"tables/{rows.model._meta.db_table}.csv", csv_chunks(_table(rows))
    documents = Document.objects.filter(firm=firm_id).order_by("id")
    fields = ("invoice_id", "invoice__number", "format", "content")
    for invoice_id, number, kind, content in documents.values_list(*fields).iterator(chunk_size=20):
        ending = ".pdf" if kind == Format.PDF else f".{kind}.xml"
        yield f"documents/{invoice_id}-{_UNSAFE_IN_A_NAME.sub('-', number)}{ending}", [bytes(content)]
    for file in ExportFile.objects.filter(firm=firm_id).order_by("id").iterator(chunk_size=1):
        yield f"exports/{file.pk}-{file.file_name}", [bytes(file.content)]
    for statement in MailedStatement.objects.filter(firm=firm_id).order_by("id").iterator(chunk_size=20):
        yield f"statements/{statement.pk}-{statement.file_name}", [bytes(statement.pdf)]
    for logo in Logo.objects.filter(firm=firm_id).order_by("id").iterator(chunk_size=20):
        yield f"logos/{logo.pk}.png", [bytes(logo.png)]
    for receipt in Receipt.objects.filter(firm=firm_id).order_by("id").iterator(chunk_size=1):
        stem, _, ending = receipt.file_name.rpartition(".")
        yield (
            f"receipts/{receipt.pk}-{_UNSAFE_IN_A_NAME.sub('-', stem)[:50]}.{ending}",
            [bytes(receipt.content)],
        )


def _table(rows: QuerySet[Any]) -> Iterator[Row]:
    columns = [
        field.attname
        for field in rows.model._meta.concrete_fields
        if not isinstance(field, BinaryField) and not _SECRET.search(field.attname)
    ]
    yield columns
    for row in rows.order_by("pk").values_list(*columns).iterator():
        yield [_cell(value) for value in row]


def _cell(value: Any) -> Cell:
    if isinstance(value, bool | list | dict):
        return json.dumps(value, cls=DjangoJSONEncoder, ensure_ascii=False)
    return value.isoformat() if isinstance(value, datetime) else value
