"""Every call to Stripe. The SDK takes long to load, so it is imported only when it is used.

A call can take seconds. Make none while a lock is held.
"""

import json
import logging
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import TYPE_CHECKING, Any, Self

from django.conf import settings

from invoicing.cards.models import CardPayment, CardState
from invoicing.cards.units import from_stripe, to_stripe
from invup.money import Money
from invup.text.languages import ENGLISH

if TYPE_CHECKING:
    from stripe.checkout import SessionService

logger = logging.getLogger(__name__)

TIMEOUT_SECONDS = 8.0
RETRIES = 1
SIGNATURE_SECONDS = 300
# In the metadata, as a payer can choose the `client_reference_id` of a firm's Payment Link.
KEY_FIELD = "invup_payment"
SESSION_EVENTS = (
    "checkout.session.completed",
    "checkout.session.async_payment_succeeded",
    "checkout.session.async_payment_failed",
    "checkout.session.expired",
)
REFUNDED, DISPUTED = "charge.refunded", "charge.dispute.created"


class StripeFault(Exception):
    """Its text is fit to show to the firm."""


class Unreachable(StripeFault):
    """Stripe is slow, busy or down. Trying later may work."""


class Refused(StripeFault):
    """Trying again will not help until the firm has changed something."""


class UnknownSession(Refused):
    """The key is of another account than the one that made the session."""


class BadEvent(Exception):
    pass


@dataclass(frozen=True)
class Session:
    """What Stripe says of a Checkout Session."""

    id: str
    key: str
    state: CardState
    money: Money
    is_test: bool
    intent_id: str
    url: str

    @classmethod
    def of(cls, sent: dict[str, Any], *, has_failed: bool = False) -> Self:
        intent = sent.get("payment_intent") or ""
        if isinstance(intent, dict):
            # The session of a failed debit reads the same as that of one still under way.
            has_failed = intent["status"] in ("requires_payment_method", "canceled")
            intent = intent["id"]
        if sent["payment_status"] == "paid":
            state = CardState.PAID
        elif sent["status"] == "complete":
            state = CardState.FAILED if has_failed else CardState.PROCESSING
        else:
            state = CardState.EXPIRED if sent["status"] == "expired" else CardState.OPEN
        return cls(
            id=sent["id"],
            key=sent["metadata"][KEY_FIELD],
            state=state,
            money=from_stripe(sent["amount_total"], sent["currency"]),
            is_test=not sent["livemode"],
            intent_id=intent,
            url=sent.get("url") or "",
        )


@dataclass(frozen=True)
class Event:
    id: str
    type: str
    at: datetime
    # Of an event about a session that Invup started.
    session: Session | None
    # Of a refund or a dispute.
    intent_id: str


def create_session(
    api_key: str,
    payment: CardPayment,
    *,
    title: str,
    invoice_url: str,
    return_url: str,
    language: str = ENGLISH,
) -> Session:
    """Asking twice for one payment gives the same session."""
    metadata = {KEY_FIELD: str(payment.key)}
    # English is also what a client with no language has, so Stripe then follows the browser.
    locale: Any = "auto" if language == ENGLISH else language
    with _sessions(api_key) as sessions:
        made = sessions.create(
            {
                "mode": "payment",
                "locale": locale,
                "line_items": [
                    {
                        "quantity": 1,
                        "price_data": {
                            "currency": payment.money.code.lower(),
                            "unit_amount": to_stripe(payment.money),
                            "product_data": {"name": title},
                        },
                    }
                ],
                # The client pays in the invoice's currency, whatever the account's own setting.
                "adaptive_pricing": {"enabled": False},
                "metadata": metadata,
                "payment_intent_data": {"description": title},
                "expires_at": int(payment.expires_at.timestamp()),
                "success_url": return_url,
                "cancel_url": invoice_url,
            },
            {"idempotency_key": str(payment.key)},
        )
    return Session.of(made.to_dict())


def fetch_session(api_key: str, session_id: str) -> Session:
    with _sessions(api_key) as sessions:
        return Session.of(sessions.retrieve(session_id, {"expand": ["payment_intent"]}).to_dict())


def expire_session(api_key: str, session_id: str) -> Session:
    try:
        with _sessions(api_key) as sessions:
            return Session.of(sessions.expire(session_id).to_dict())
    except Refused:
        # Only an open session can be expired, and this one may have been paid a moment ago.
        return fetch_session(api_key, session_id)


def try_key(api_key: str) -> None:
    with _sessions(api_key) as sessions:
        sessions.list({"limit": 1, "expand": ["data.payment_intent"]})


def read_event(body: bytes, signature: str | None, webhook_secret: str) -> Event:
    import stripe

    try:
        stripe.WebhookSignature.verify_header(body, signature, webhook_secret, SIGNATURE_SECONDS)
    except (stripe.SignatureVerificationError, ValueError, TypeError):
        # The SDK's own message may quote the end of the secret.
        raise BadEvent("The signature is too old, or does not fit the signing secret in Invup.") from None
    try:
        sent = json.loads(body)
        kind, subject = sent["type"], sent["data"]["object"]
        is_ours = kind in SESSION_EVENTS and KEY_FIELD in (subject.get("metadata") or {})
        return Event(
            id=sent["id"],
            type=kind,
            at=datetime.fromtimestamp(sent["created"], UTC),
            session=Session.of(subject, has_failed=kind.endswith("_failed")) if is_ours else None,
            intent_id=(subject.get("payment_intent") or "") if kind in (REFUNDED, DISPUTED) else "",
        )
    except (ValueError, KeyError, TypeError, AttributeError):
        raise BadEvent("This is not a snapshot event. Choose that payload style for the webhook.") from None


@contextmanager
def _sessions(api_key: str) -> Iterator["SessionService"]:
    import stripe

    # It would write an id for this machine to disk, and send it along.
    stripe.enable_telemetry = False
    http = stripe.RequestsClient(timeout=TIMEOUT_SECONDS)
    client = stripe.StripeClient(
        api_key,
        base_addresses={"api": settings.STRIPE_API_URL},
        max_network_retries=RETRIES,
        http_client=http,
    )
    # The SDK's errors are not chained, and those about a key not quoted, as they hold a part of the key.
    try:
        yield client.v1.checkout.sessions
    except stripe.AuthenticationError:
        raise Refused("Stripe does not accept the secret key.") from None
    except stripe.PermissionError:
        raise Refused("The key must be able to write Checkout Sessions and read Payment Intents.") from None
    except stripe.InvalidRequestError as error:
        fault = UnknownSession if error.code == "resource_missing" else Refused
        raise fault(f"Stripe said: {error.user_message}") from None
    except stripe.StripeError as error:
        logger.warning("A call to Stripe failed: %s, status %s.", type(error).__name__, error.http_status)
        raise Unreachable("Stripe did not answer.") from None
    finally:
        http.close()
