"""Gets the text out of a file of exchange rates."""

import codecs
import zlib
from io import BytesIO
from pathlib import PurePosixPath
from zipfile import BadZipFile, ZipFile

from invup.refusals import Invalid

MAX_MEGABYTES = 12
MAX_BYTES = MAX_MEGABYTES * 2**20
_WORKBOOK = "This file is a workbook. Save it as CSV, or upload the ECB's own file."
_WORKBOOK_PARTS = {"[Content_Types].xml", "mimetype"}


def text_of(content: bytes) -> str:
    if content.startswith(b"PK"):
        content = _unzipped(content)
    if len(content) > MAX_BYTES:
        raise Invalid(f"This file holds more than {MAX_MEGABYTES} MB. The ECB's whole history is smaller.")
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise Invalid(_WORKBOOK)
    # All that matters is ASCII, so the code page does not.
    return content.decode(_encoding(content), "replace").replace("\ufeff", "").strip("\x1a \t\r\n")


def _encoding(content: bytes) -> str:
    if content.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    return {0: "utf-16-be", 1: "utf-16-le"}.get(content[:2].find(0), "utf-8")


def _unzipped(content: bytes) -> bytes:
    try:
        with ZipFile(BytesIO(content)) as archive:
            if _WORKBOOK_PARTS & set(archive.namelist()):
                raise Invalid(_WORKBOOK)
            paths = {name: PurePosixPath(name.lower()) for name in archive.namelist()}
            names = [
                name
                for name, path in paths.items()
                if path.suffix in (".csv", ".xml") and not path.name.startswith(".")
            ]
            if len(names) != 1:
                raise Invalid("The archive must hold one CSV or XML file. Unpack it, and upload the file.")
            with archive.open(names[0]) as member:
                return member.read(MAX_BYTES + 1)
    except (BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError):
        raise Invalid("This archive is damaged or has a password. Download it again.") from None
