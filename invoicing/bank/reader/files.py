"""A file of any format to its movements, or a refusal that names the cause."""

import io
import re
import zlib
from collections.abc import Iterator
from zipfile import BadZipFile, ZipFile

from invoicing.bank.reader import camt, delimited, ofx, swift
from invoicing.bank.reader.movements import Reading
from invup.money import MAX_AMOUNT, round_money
from invup.refusals import Invalid
from invup.text.strings import count_of
from timeentries.imports.reader.decoding import CODE_PAGES, WESTERN, decode, visible
from timeentries.imports.reader.questions import Interview, Unanswered

MAX_MEGABYTES = 10
MAX_BYTES = MAX_MEGABYTES * 2**20
MAX_BOOKINGS = 20_000
_MAX_FILES = 1000
_FORMATS = "Download the statement as camt.053, MT940, OFX or CSV."
_OTHER_FORMATS = {
    b"%PDF": "a PDF",
    b"\x1f\x8b": "a gzip archive",
    b"\xd0\xcf\x11\xe0": "a spreadsheet",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"!Type:": "in the QIF format",
}
_DECLARED = re.compile(rb"""<\?xml[^>]{0,80}encoding=["']((?:iso-8859|windows)-\d+)""", re.IGNORECASE)


def check_size(size: int) -> None:
    if size > MAX_BYTES:
        raise Invalid(f"This file holds more than {MAX_MEGABYTES} MB. Download a shorter period.")


def read_file(content: bytes, interview: Interview, usual_currency: str) -> Reading:
    """Raises `Unanswered` where the file can be read in two ways."""
    check_size(len(content))
    reading = Reading(interview, usual_currency)
    if given := interview.answers.get("currency"):
        reading.currency(given)
    for part in _unzipped(content) if content.startswith(b"PK\x03\x04") else [content]:
        _read_text(_text(part, reading), reading)
        _check_count(len(reading.movements))
    for movement in reading.movements:
        amount, currency = movement.amount, movement.currency
        is_kept = amount > 0 or movement.undoes
        if is_kept and (abs(amount) >= MAX_AMOUNT or round_money(amount, currency) != amount):
            raise Invalid(f"{amount.normalize():f} on {movement.day} is not a possible amount in {currency}.")
        if not 1970 <= movement.day.year < 2100:
            raise Invalid(f"The file has a booking on {movement.day}, which cannot be right.")
    if reading.pending:
        reading.note(
            f"Left out, as the bank has not booked it: {count_of(reading.pending, 'entry', 'entries')}."
        )
    return reading


def _check_count(count: int) -> None:
    if count > MAX_BOOKINGS:
        raise Invalid(f"This file has more than {MAX_BOOKINGS:,} bookings. Download a shorter period.")


def _read_text(text: str, reading: Reading) -> None:
    start = text[:20_000].lstrip()
    if not text.strip():
        raise Invalid("This file is empty. Download it again.")
    if start.startswith("OFXHEADER") or re.search(r"<(?:\w+:|\?)?OFX[\s>]", start, re.IGNORECASE):
        ofx.read(text, reading)
    elif re.match(r"<(?:!doctype html|html)", start, re.IGNORECASE):
        raise Invalid(f"This file is a web page. {_FORMATS}")
    elif re.match(r"<[?!\w]", start):
        camt.read(text, reading)
    elif re.search(r"(?m)(?:^[ \t]*|@@):(?:25P?|60[FM]|61):", start):
        swift.read(text, reading)
    else:
        # Before the work of reading it. Title rows and blank lines are well within the margin.
        _check_count(text.count("\n") // 5)
        delimited.read(text, reading)


def _unzipped(content: bytes) -> Iterator[bytes]:
    """Many banks give a file for each day, in one archive."""
    try:
        with ZipFile(io.BytesIO(content)) as archive:
            if {"[Content_Types].xml", "mimetype"} & set(archive.namelist()):
                raise Invalid(f"This file is a spreadsheet or a document. {_FORMATS}")
            files = [
                each for each in archive.infolist() if not re.search(r"(^|/)(\.|__MACOSX|$)", each.filename)
            ]
            if not 0 < len(files) <= _MAX_FILES:
                raise Invalid(f"A zip archive must hold from 1 to {_MAX_FILES:,} statements.")
            size = 0
            for file in files:
                with archive.open(file) as stream:
                    part = stream.read(MAX_BYTES + 1)
                check_size(size := size + len(part))
                yield part
    except (BadZipFile, zlib.error, RuntimeError, EOFError, ValueError, OSError):
        raise Invalid(
            "This zip archive is damaged or has a password. Unpack it, and upload its files."
        ) from None


def _text(content: bytes, reading: Reading) -> str:
    for signature, kind in _OTHER_FORMATS.items():
        if content.startswith(signature):
            raise Invalid(f"This file is {kind}. {_FORMATS}")
    return re.sub(r"\r+\n?", "\n", _decoded(content, reading))


def _decoded(content: bytes, reading: Reading) -> str:
    if (declared := _DECLARED.match(content)) and not _is_utf8(content):
        try:
            return visible(content.decode(declared[1].decode()))
        except (LookupError, UnicodeDecodeError):
            pass
    # The shared decoder refuses what starts as XML.
    content = b" " + content if content.startswith(b"<?xml") else content
    interview = Interview(reading.interview.answers)
    try:
        return decode(content, interview)
    except Unanswered:
        # Only the spelling of names depends on it, so the likeliest will do.
        likeliest = next((page for page in interview.questions[-1].options if page != WESTERN), WESTERN)
        reading.note(f"The file is not in UTF-8. Its letters are read as {CODE_PAGES[likeliest]}.")
        return decode(content, Interview({"encoding": likeliest}))


def _is_utf8(content: bytes) -> bool:
    return content.decode(errors="ignore").encode() == content
