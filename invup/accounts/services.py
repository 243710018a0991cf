from datetime import datetime, timedelta

from django.contrib.auth.hashers import make_password
from django.db.models import F

from invup.accounts.models import User
from invup.db.validation import cleaned
from invup.limits.tallies import Limit
from invup.refusals import Refusal
from invup.text.hashes import hash_of

TAKEN_ADDRESSES_PER_HOUR = 10
SIGN_UP_MAILS_FROM_A_NETWORK = 30
SIGN_UP_MAILS_TO_AN_ADDRESS = 3
HOUR = timedelta(hours=1)


def account_with(email: str) -> User:
    """For the operator's commands only, as the refusal tells who has no account."""
    try:
        return User.objects.get_by_natural_key(email.strip())
    except User.DoesNotExist:
        raise Refusal(f"No account has the email {email}. A new member needs an invitation.") from None


def create_account(*, email: str, name: str) -> User:
    """One without a password. A taken address is an IntegrityError."""
    return User.objects.create(
        **cleaned(User, {"email": email.lower(), "name": name}), password=make_password(None)
    )


def ensure_account(*, email: str, name: str = "", password: str | None = None) -> tuple[User, bool]:
    """The account with this address, and whether it is new. An existing one is left as it is.

    For the operator's commands only: on a page, typing an address proves nothing.
    """
    values = cleaned(User, {"email": email.lower(), "name": name})
    return User.objects.get_or_create(
        email=values["email"], defaults={"name": values["name"], "password": make_password(password)}
    )


def end_sessions(*, user: User) -> None:
    User.objects.filter(pk=user.pk).update(sessions_ended=F("sessions_ended") + 1)
    user.refresh_from_db(fields=["sessions_ended"])


def count_sign_up_mail(*, network: str, email: str, now: datetime) -> None:
    """Any visitor can have one sent, to any address."""
    limits = [
        Limit(f"sign-up mail from {network}", SIGN_UP_MAILS_FROM_A_NETWORK, HOUR),
        Limit(f"sign-up mail to {hash_of(email)}", SIGN_UP_MAILS_TO_AN_ADDRESS, HOUR),
    ]
    if any(limit.count(now) for limit in limits):
        raise Refusal("Too many links have been asked for. Use one that has arrived, or try in an hour.")


def check_sign_up_allowed(*, network: str, now: datetime) -> None:
    """Without mail, sign-up must say that an address is taken. It stops for whoever keeps finding such."""
    if _taken_addresses(network).is_reached(now):
        raise Refusal("Too many tries with addresses that have an account. Try again in an hour.")


def note_taken_address(*, network: str, now: datetime) -> None:
    _taken_addresses(network).count(now)


def _taken_addresses(network: str) -> Limit:
    return Limit(f"taken addresses {network}", TAKEN_ADDRESSES_PER_HOUR, HOUR)
