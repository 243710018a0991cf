"""Every text that Invup writes for a client."""

from functools import cache
from typing import NamedTuple

from invoicing.defaults.queries import settings_of
from invup.columns import Language
from invup.models import Member
from invup.refusals import Invalid
from invup.roles import Permission
from invup.text.languages import PLACEHOLDER, TEMPLATE, catalogue_of, forms_of, read_catalogue

DOCUMENTS = "Invoices and credit notes"
# By part of the path of the file that first uses a text.
_GROUPS = {
    "Names of lines": ("line_names",),
    "Mails and reminders": ("invoicing/sending/", "sending/mail.txt"),
    "Statements": ("payments/", "statement"),
    "The client's page": ("templates/sending/", "components/"),
    "Paying by card": ("cards/", "portal/"),
}
GROUPS = (DOCUMENTS, *_GROUPS)


class Phrase(NamedTuple):
    english: str
    group: str
    usual: str
    own: str


@cache
def groups_by_text() -> dict[str, str]:
    return {
        english: _group_of([path for path, _ in message.locations])
        for message in read_catalogue(TEMPLATE)
        if message.id
        for english in forms_of(message.id)
    }


def _group_of(paths: list[str]) -> str:
    """A text that is used in several places belongs to the first of their groups."""
    groups = (
        next((group for group, parts in _GROUPS.items() if any(part in path for part in parts)), DOCUMENTS)
        for path in paths
    )
    return min(groups, key=GROUPS.index)


def phrases_of(actor: Member, language: str) -> list[Phrase]:
    actor.require(Permission.INVOICE)
    if language not in Language.values:
        raise Invalid(f"Choose one of {', '.join(Language.values)}.", field="language")
    usual, own = catalogue_of(language).texts, settings_of(actor.firm).wording.get(language, {})
    return [
        Phrase(english, group, usual.get(english) or english, own.get(english, ""))
        for english, group in sorted(groups_by_text().items(), key=lambda pair: _place(*pair))
    ]


def _place(english: str, group: str) -> tuple[int, bool, str]:
    """In each group, labels come before sentences."""
    return GROUPS.index(group), english.endswith("."), PLACEHOLDER.sub("~", english).casefold()
