"""Reads an uploaded receipt. Its name and the type that the sender claims count for nothing."""

import json
import re
import subprocess
import sys
from base64 import b64decode
from pathlib import PureWindowsPath
from typing import NamedTuple

from invup.refusals import Invalid
from timeentries.expenses import receipt_process
from timeentries.expenses.models import FILE_NAME_LENGTH

MAX_MEGABYTES = 20
MAX_BYTES = MAX_MEGABYTES * 2**20


class Kind(NamedTuple):
    name: str
    media_type: str
    endings: tuple[str, ...]
    start: bytes


KINDS = (
    Kind("JPEG", "image/jpeg", (".jpg", ".jpeg"), rb"\xff\xd8\xff"),
    Kind("PNG", "image/png", (".png",), rb"\x89PNG"),
    Kind("WEBP", "image/webp", (".webp",), rb"RIFF....WEBP"),
    Kind("GIF", "image/gif", (".gif",), rb"GIF8[79]a"),
    Kind("PDF", "application/pdf", (".pdf",), rb"(?:\xef\xbb\xbf)?\s*%PDF-"),
)
_HEIC = re.compile(rb"....ftyp(?:hei[cx]|mif1)", re.DOTALL)
_FAULTS = {
    receipt_process.TOO_LARGE: "has too many pixels. Take a smaller photo",
    receipt_process.PROTECTED: "needs a password. Save a copy without one",
}


class ReceiptFile(NamedTuple):
    file_name: str
    media_type: str
    content: bytes
    page_count: int
    # JPEGs, of the first pages only if there are very many.
    pages: list[bytes]


def check_size(file_name: str, size: int) -> None:
    if size > MAX_BYTES:
        raise _refused(file_name, f"is too large. A receipt can be up to {MAX_MEGABYTES} MB")


def read_receipt(file_name: str, content: bytes) -> ReceiptFile:
    check_size(file_name, len(content))
    kind = next((kind for kind in KINDS if re.match(kind.start, content, re.DOTALL)), None)
    if kind is None:
        if _HEIC.match(content):
            raise _refused(file_name, "is a HEIC photo. Save it as a JPEG")
        raise _refused(file_name, "is not a photo or a PDF. Use a JPEG, PNG, WebP, GIF or PDF file")
    try:
        drawn = subprocess.run(
            [sys.executable, "-P", receipt_process.__file__, kind.name],
            input=content,
            capture_output=True,
            timeout=2 * receipt_process.CPU_SECONDS,
            check=True,
        )
    except subprocess.SubprocessError as failure:
        fault = _FAULTS.get(getattr(failure, "returncode", 0), "is damaged, or cannot be read. Save it again")
        raise _refused(file_name, fault) from None
    answer = json.loads(drawn.stdout)
    name = _plain(file_name)
    if not name.lower().endswith(kind.endings):
        name += kind.endings[0]
    return ReceiptFile(name, kind.media_type, content, answer["count"], list(map(b64decode, answer["pages"])))


def _plain(file_name: str) -> str:
    printable = "".join(filter(str.isprintable, PureWindowsPath(file_name).name))
    return printable[-(FILE_NAME_LENGTH - 10) :].strip(" .") or "receipt"


def _refused(file_name: str, fault: str) -> Invalid:
    return Invalid(f"{_plain(file_name)} {fault}.", field="receipts")
