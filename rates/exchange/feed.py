"""Fetches exchange rates each day, from the address that the operator has named."""

from http.client import HTTPException
from urllib.request import urlopen

from django.conf import settings
from django.core.cache import cache

from invup.jobs.daily import daily
from invup.models import Firm
from invup.refusals import Invalid
from invup.text.hashes import hash_of
from rates.exchange.files import MAX_BYTES
from rates.exchange.services import store_fetched_rates

TIMEOUT_SECONDS = 30
SHARED_SECONDS = 30 * 60


# At the start of the day, so that no rate changes under someone who is billing.
@daily(name="rates.exchange.feed.fetch_exchange_rates", hour=0, retry_on=(OSError, HTTPException, Invalid))
def fetch_exchange_rates(firm: Firm) -> None:
    if not (url := settings.EXCHANGE_RATES_URL):
        return
    # Firms share a download. One that cannot be read raises before it is cached.
    key = f"exchange-rates-{hash_of(url)}"
    shared = cache.get(key)
    content = shared or _download(url)
    store_fetched_rates(firm=firm, content=content)
    if not shared:
        cache.set(key, content, SHARED_SECONDS)


def _download(url: str) -> bytes:
    with urlopen(url, timeout=TIMEOUT_SECONDS) as response:
        content = response.read(MAX_BYTES + 1)
        if response.length and len(content) <= MAX_BYTES:
            raise HTTPException("The download of exchange rates was cut short.")
    return content
