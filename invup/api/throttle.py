"""How often the API may be called."""

from datetime import timedelta
from math import ceil

from django.conf import settings
from django.http import HttpRequest, JsonResponse
from django.utils import timezone

from invup.api import errors
from invup.limits.tallies import Limit, network_of
from invup.text.hashes import hash_of

MINUTE = timedelta(minutes=1)
BAD_TOKENS_PER_MINUTE = 60


def count_request(secret: str) -> JsonResponse | None:
    """Call this outside any transaction, or a token's requests would queue and its failures go uncounted."""
    limit = _limit_of(secret)
    return _count(limit, f"A token may make {limit.most:,} requests a minute.")


def count_bad_token(request: HttpRequest, secret: str) -> JsonResponse | None:
    """Tokens that work are not held up, so one forgotten script cannot stop a whole office."""
    _limit_of(secret).forget()
    limit = Limit(f"bad tokens {network_of(request)}", BAD_TOKENS_PER_MINUTE, MINUTE)
    return _count(limit, "This token does not work, and too many such have come from your address.")


def _limit_of(secret: str) -> Limit:
    return Limit(f"token {hash_of(secret)}", settings.API_REQUESTS_PER_MINUTE, MINUTE)


def _count(limit: Limit, reason: str) -> JsonResponse | None:
    now = timezone.now()
    if (until := limit.count(now)) is None:
        return None
    seconds = ceil((until - now).total_seconds())
    response = errors.failure(429, f"{reason} Try again in {seconds} s.")
    response["Retry-After"] = str(seconds)
    return response
