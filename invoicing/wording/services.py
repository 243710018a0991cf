from collections.abc import Mapping

from django.db import transaction

from invoicing.defaults.queries import settings_of
from invoicing.wording.checks import checked_wording
from invoicing.wording.queries import phrases_of
from invup.audit.models import Area
from invup.audit.services import record
from invup.columns import Language
from invup.firm_admin.services import lock_firm
from invup.models import Member
from invup.refusals import Invalid
from invup.roles import Permission


@transaction.atomic
def set_wording(*, actor: Member, language: str, texts: Mapping[str, str]) -> None:
    """Changes only the `texts` given, which are by their English. An empty one goes back to the usual."""
    actor.require(Permission.MANAGE_FIRM)
    # There may be no settings to lock yet.
    lock_firm(actor.firm_id)
    phrases = {phrase.english: phrase for phrase in phrases_of(actor, language)}
    settings, changes = settings_of(actor.firm), {}
    own = settings.wording.setdefault(language, {})
    for english, typed in texts.items():
        if (phrase := phrases.get(english)) is None:
            raise Invalid("Invup has no such text. Give its English exactly as listed.", field="english")
        before, after = phrase.own or phrase.usual, checked_wording(english, typed) or phrase.usual
        if after == phrase.usual:
            own.pop(english, None)
        else:
            own[english] = after
        if after != before:
            changes[english] = (before, after)
    if changes:
        settings.save()
        record(actor, Area.SETTINGS, f"Changed the {Language(language).label} wording", settings, changes)
