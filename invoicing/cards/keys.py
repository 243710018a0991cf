"""Reads the firm's Stripe secrets, and keeps them under the server's current secret key."""

import logging

from invoicing.cards.gateway import Refused
from invoicing.cards.models import CardSettings
from invup.models import Firm
from invup.runtime.encryption import encrypt, is_under_current_key, try_to_decrypt
from invup.tenancy.context import inside_firm

logger = logging.getLogger(__name__)

FIELDS = ("api_secret", "webhook_secret")


def api_key_of(firm: Firm) -> str:
    stored = CardSettings.objects.filter(firm=firm).values_list("api_secret", flat=True).first()
    if key := stored and try_to_decrypt(stored):
        return key
    raise Refused("Invup has no Stripe key that it can read.")


def are_readable(setup: CardSettings) -> bool:
    return all(try_to_decrypt(getattr(setup, field)) for field in FIELDS)


def encrypt_with_current_key() -> None:
    """Only for a server that starts. What cannot be read is kept, as its key may yet be found."""
    unreadable = []
    for firm_id, slug in Firm.objects.order_by("id").values_list("id", "slug"):
        with inside_firm(firm_id):
            for setup in CardSettings.objects.filter(firm=firm_id).select_for_update():
                _encrypt_again(setup)
                if not are_readable(setup):
                    unreadable.append(slug)
    if unreadable:
        logger.warning(
            "These firms cannot take cards, as another secret key encrypted their Stripe keys: %s. "
            "Start once with that key in INVUP_OLD_SECRET_KEY, or have them enter their keys again.",
            ", ".join(unreadable),
        )


def _encrypt_again(setup: CardSettings) -> None:
    for field in FIELDS:
        stored = getattr(setup, field)
        if not is_under_current_key(stored) and (text := try_to_decrypt(stored)):
            setattr(setup, field, encrypt(text))
            setup.save(update_fields=[field])
