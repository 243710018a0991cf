"""The letters of a draft that no font has, and where they are."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from invoicing.documents.fonts import letters_of, missing_letters
from invoicing.documents.pdf import content_of
from invoicing.documents.text import isolated, printable, texts_in
from invoicing.invoices.letterhead import letterhead_of
from invoicing.invoices.models import Invoice

LETTERS_NAMED = 8
_PLACES = {
    "seller": "your firm's name or address",
    "footer": "your firm's name or address",
    "buyer": "the client's name or address",
    "subject": "the subject",
    "sums": "the name of a tax",
    "tax_reasons": "the name or reason of a tax",
    "payment": "the payment details",
    "bank": "the payment details",
    "bank_details": "the payment details",
    "accounts": "the statement's rows",
    "notes": "the notes",
    "legal_footer": "the legal footer",
    "receipts": "the caption of a receipt",
    "words": "your firm's own wording",
}


class Unprintable(NamedTuple):
    place: str
    letters: list[str]

    @property
    def named(self) -> str:
        """With their code points, as the reader's screen may lack them too."""
        named = [
            f"{isolated(letter[:4])} ({' '.join(f'U+{ord(each):04X}' for each in letter[:4])})"
            for letter in self.letters[:LETTERS_NAMED]
        ]
        more = len(self.letters) - len(named)
        return ", ".join(named) + (f" and {more} more" if more else "")


def unprintable_in(invoice: Invoice) -> list[Unprintable]:
    """From the very text that the PDF would print. An issued document has its PDF already."""
    if not invoice.is_draft:
        return []
    return unprintable_in_content(content_of(invoice, letterhead_of(invoice)))


def unprintable_in_content(content: dict[str, Any]) -> list[Unprintable]:
    return _among(_placed(content))


def unprintable_in_credit(names: Iterable[str], reason: str) -> list[Unprintable]:
    """A credit note is never a draft. Its parties are those of its invoice, and cannot be changed."""
    return _among([*((f"line {n}", name) for n, name in enumerate(names, 1)), ("the reason", reason)])


def _among(placed: Iterable[tuple[str, Any]]) -> list[Unprintable]:
    """Takes each place with its text, which may be nested in lists and dictionaries."""
    texts = [
        (place, printable(text)) for place, value in placed for text in texts_in(value) if not text.isascii()
    ]
    missing = missing_letters(text for _, text in texts)
    found: dict[str, dict[str, None]] = {}
    for place, text in texts if missing else ():
        for letter in letters_of(text):
            if letter in missing:
                found.setdefault(place, {})[letter] = None
    return [Unprintable(place, list(letters)) for place, letters in found.items()]


def _placed(content: dict[str, Any]) -> Iterator[tuple[str, Any]]:
    for key, value in content.items():
        if key == "lines":
            yield from ((f"line {number}", line) for number, line in enumerate(value, 1))
        elif key == "facts":
            yield from ((f"the detail “{label}”", [label, text]) for label, text in value)
        elif key == "appendix":
            yield from _placed_in_appendix(value, content["look"]["show_person"]) if value else ()
        else:
            yield _PLACES.get(key, "other text"), value


def _placed_in_appendix(appendix: dict[str, Any], shows_person: bool) -> Iterator[tuple[str, Any]]:
    """A group's name is that of its line."""
    for group in appendix["groups"]:
        for row in group["rows"]:
            yield f"the time of {row['person']} on {row['date']}", [row["work"], row["detail"]]
            if shows_person:
                yield f"the name of {row['person']}", row["person"]
