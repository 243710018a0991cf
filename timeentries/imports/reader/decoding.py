"""Bytes to text."""

import codecs
import re
import unicodedata
from contextlib import suppress

from charset_normalizer import from_bytes

from invup.refusals import Invalid
from invup.text.strings import shorten
from timeentries.imports.reader.questions import Interview

WESTERN = "cp1252"
CODE_PAGES = {
    WESTERN: "Western European",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "cp1255": "Hebrew",
    "cp1256": "Arabic",
    "cp1257": "Baltic",
    "cp874": "Thai",
    "cp932": "Japanese",
    "cp949": "Korean",
    "gb18030": "Simplified Chinese",
    "cp950": "Traditional Chinese",
    "mac_roman": "Western European, Mac",
    "cp850": "Western European, DOS",
}

# UTF-32's little-endian mark starts with UTF-16's, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_OTHER_FORMATS = {b"%PDF": "a PDF", b"\x1f\x8b": "a compressed archive", b"<?xml": "XML"}
# Control characters and byte-order marks mean nothing in a cell, and PostgreSQL cannot hold a NUL.
_INVISIBLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f\u200b\ufeff]")
_HIGH_BYTES = re.compile(rb"[\x80-\xff][^\x00-\x2f;|]{0,40}")
# Other alphabets, read as Western, give runs of accents, or symbols and rare letters inside words.
_NOT_WESTERN = re.compile(
    r"[^\x00-\x7f]{3}|[\ufffdÐðÝýÞþšžŠŽŸƒˆ˜]|[a-zA-Z][¡¢£¤¥¦§¨¬¯±³¸¹¼½¾¿‡‰]|[¢£¤¥¦¨¬¯³¸¹¼½¾‡‰][a-zA-Zà-ÿ]"
)
_STRAY_BYTES = {0xDC00 + byte: bytes([byte]).decode(WESTERN, "replace") for byte in range(0x80, 0x100)}


def decode(content: bytes, interview: Interview) -> str:
    for signature, kind in _OTHER_FORMATS.items():
        if content.startswith(signature):
            raise Invalid(f"This file is {kind}. Export or save it as CSV or XLSX, and upload that.")
    text = _unicode(content)
    if text is None:
        text = _in_code_page(content, _choose_code_page(content, interview))
    return visible(text)


def visible(text: str) -> str:
    return unicodedata.normalize("NFC", _INVISIBLE.sub("", text))


def _unicode(content: bytes) -> str | None:
    if encoding := _wide_encoding(content):
        try:
            return content.decode(encoding)
        except UnicodeDecodeError:
            raise Invalid("This file starts as Unicode text, but is damaged. Export it again.") from None
    with suppress(UnicodeDecodeError):
        return content.decode()
    return None


def _wide_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    start = content[:400]
    for offset, encoding in enumerate(["utf-16-be", "utf-16-le"]):
        if start[offset::2].count(0) > len(start) / 4:
            return encoding
    return None


def _in_code_page(content: bytes, code_page: str) -> str:
    if code_page == WESTERN:
        # Also mends a UTF-8 file into which another program wrote a few Western letters.
        return content.decode(errors="surrogateescape").translate(_STRAY_BYTES)
    return content.decode(code_page)


def _choose_code_page(content: bytes, interview: Interview) -> str:
    """No file states its code page, so the choice is always shown, with words from the file."""
    sample = b" ".join(_words_beyond_ascii(content))
    likely = [match.encoding for match in from_bytes(sample, cp_isolation=list(CODE_PAGES))]
    looks_western = not _NOT_WESTERN.search(sample.decode(WESTERN, "replace"))
    labels: dict[str, str] = {}
    for code_page in dict.fromkeys([WESTERN, *likely, *CODE_PAGES]):
        with suppress(UnicodeDecodeError):
            _in_code_page(content, code_page)
            words = _INVISIBLE.sub("", _in_code_page(sample, code_page))
            labels[code_page] = f"{shorten(words, 40)} ({CODE_PAGES[code_page]})"
    return interview.insist(
        "encoding",
        "Which of these is spelled right?",
        labels,
        assume=WESTERN if looks_western else None,
        help="The file is not in UTF-8, and does not say which encoding it uses.",
    )


def _words_beyond_ascii(content: bytes, limit: int = 200) -> list[bytes]:
    words: dict[bytes, None] = {}
    for match in _HIGH_BYTES.finditer(content):
        before = content[max(match.start() - 20, 0) : match.start()]
        stem = before[len(before.rstrip(bytes(range(0x41, 0x7B)))) :]
        if match[0].decode(errors="ignore").encode() != match[0]:
            words[stem + match[0]] = None
        if len(words) == limit:
            break
    return list(words)
