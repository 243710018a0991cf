"""Entering, switching and removing a firm's Stripe keys."""

import re

from django.db import transaction

from invoicing.cards.jobs import check_key
from invoicing.cards.models import UNSETTLED, CardPayment, CardSettings, CardState
from invup.audit.models import Area
from invup.audit.services import record
from invup.db import advisory_locks
from invup.models import Member
from invup.refusals import Invalid, Refusal
from invup.roles import Permission
from invup.runtime.encryption import encrypt

SECRET_LENGTH = 500
_FITS = rf"(?=.{{,{SECRET_LENGTH}}}$)"
_API_KEY = re.compile(_FITS + r"[sr]k_(live|test)_\w{8,}", re.ASCII)
_WEBHOOK_SECRET = re.compile(_FITS + r"whsec_[\w+/=-]{8,}", re.ASCII)


@transaction.atomic
def set_keys(*, actor: Member, api_key: str = "", webhook_secret: str = "") -> CardSettings:
    """The first keys switch card payments on. After that, one that is left empty stays as it is."""
    setup = _lock(actor) or CardSettings(firm=actor.firm)
    changed = []
    if api_key or not setup.pk:
        if not (match := _API_KEY.fullmatch(api_key)):
            raise Invalid("Paste a secret or restricted key. It starts with sk_ or rk_.", field="api_key")
        is_test = match[1] == "test"
        if setup.pk and is_test != setup.is_test and not webhook_secret:
            raise Invalid(
                "Test and live webhooks have different secrets. Paste the new one too.",
                field="webhook_secret",
            )
        setup.api_secret, setup.is_test, setup.key_works = encrypt(api_key), is_test, None
        changed.append(f"{match[1]} key")
        check_key.queue(actor.firm)
    if webhook_secret or not setup.pk:
        if not _WEBHOOK_SECRET.fullmatch(webhook_secret):
            raise Invalid(
                "Paste the webhook's signing secret. It starts with whsec_.", field="webhook_secret"
            )
        setup.webhook_secret, setup.heard_at = encrypt(webhook_secret), None
        changed.append("signing secret")
    if not changed:
        raise Invalid("Paste a new key, a new signing secret or both.")
    setup.save()
    record(actor, Area.SETTINGS, f"Entered Stripe's {' and '.join(changed)}", actor.firm)
    return setup


@transaction.atomic
def switch_cards(*, actor: Member, is_on: bool) -> None:
    """Payments that have begun are still recorded while it is off."""
    if not (setup := _lock(actor)):
        raise Refusal("Enter the firm's Stripe keys first.")
    if setup.is_on != is_on:
        setup.is_on = is_on
        setup.save(update_fields=["is_on"])
        record(actor, Area.SETTINGS, f"Switched card payments {'on' if is_on else 'off'}", actor.firm)


@transaction.atomic
def remove_keys(*, actor: Member) -> None:
    """Payments that have begun are given up, or they would hold back reminders for ever."""
    actor.require(Permission.MANAGE_FIRM)
    # Before the settings' row, in the order in which the webhook locks them.
    CardPayment.objects.filter(firm=actor.firm, state__in=UNSETTLED).update(state=CardState.EXPIRED)
    if setup := _lock(actor):
        setup.delete()
        record(actor, Area.SETTINGS, "Removed the Stripe keys", actor.firm)


def _lock(actor: Member) -> CardSettings | None:
    actor.require(Permission.MANAGE_FIRM)
    advisory_locks.acquire("a firm's card settings", [actor.firm_id])
    return CardSettings.objects.filter(firm=actor.firm).select_for_update().first()
