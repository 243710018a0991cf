"""What a firm's own wording must be like to stand in for one of Invup's texts."""

from invoicing.documents.text import one_line, printable
from invup.refusals import Invalid
from invup.text.languages import PLACEHOLDER

LINE_LENGTH = 200
LETTER_LENGTH = 2000
# A firm may sign in another way. Every other placeholder carries a fact that the client needs.
_OPTIONAL = {"firm"}


def checked_wording(english: str, text: str) -> str:
    """The text as it is stored. Empty stands for the usual one."""
    is_letter = "\n" in english
    text, limit = (printable(text), LETTER_LENGTH) if is_letter else (one_line(text), LINE_LENGTH)
    if not text:
        return ""
    if len(text) > limit:
        raise Invalid(f"Use at most {limit:,} characters.", field="text")
    known, used = set(PLACEHOLDER.findall(english)), set(PLACEHOLDER.findall(text))
    allowed = f"This text can use {_listed(known)}." if known else "This text has no placeholders."
    if unknown := used - known:
        raise Invalid(f"Invup cannot fill in {_listed(unknown)}. {allowed}", field="text")
    if {"{", "}"} & set(PLACEHOLDER.sub("", text)):
        raise Invalid(f"Braces can only stand around the name of a placeholder. {allowed}", field="text")
    if missing := known - used - _OPTIONAL:
        raise Invalid(f"Keep {_listed(missing)} in the text, for Invup to fill in.", field="text")
    return text


def _listed(names: set[str]) -> str:
    return ", ".join(f"{{{name}}}" for name in sorted(names))
