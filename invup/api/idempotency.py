"""A request that is sent again with its `Idempotency-Key` gets its first answer, and creates nothing."""

import json
from collections.abc import Callable
from datetime import timedelta
from typing import Any
from zlib import crc32

from django.http import HttpResponse
from django.utils import timezone

from invup.api.auth import ApiRequest
from invup.api.models import KEY_LENGTH, IdempotencyRecord
from invup.db import advisory_locks
from invup.firms.models import Firm
from invup.jobs.daily import daily
from invup.refusals import Invalid
from invup.text.hashes import hash_of

HEADER = "Idempotency-Key"
LIFETIME = timedelta(hours=24)
PARAMETER = {
    "in": "header",
    "name": HEADER,
    "description": "For 24 hours, the same request with this key gets the first answer again.",
    "schema": {"type": "string", "maxLength": KEY_LENGTH},
}


def once(request: ApiRequest, run: Callable[[], HttpResponse]) -> HttpResponse:
    """A failure keeps no receipt, so its key can be used again."""
    if not (key := request.headers.get(HEADER)):
        return run()
    if len(key) > KEY_LENGTH or not key.isprintable():
        raise Invalid(f"An {HEADER} is up to {KEY_LENGTH} printable characters.")
    member, now = request.member, timezone.now()
    asked = json.dumps([request.path, request.payload], sort_keys=True, default=str)
    request_hash = hash_of(asked)
    # Of two that race, the second waits here until the first has committed its receipt.
    advisory_locks.acquire(HEADER, [crc32(f"{member.pk} {key}".encode())])
    which: dict[str, Any] = {"firm": member.firm, "member": member, "key": key}
    if receipt := IdempotencyRecord.objects.filter(expires_at__gt=now, **which).first():
        if receipt.request_hash != request_hash:
            raise Invalid(f"This {HEADER} was used for a different request. Choose a new one.")
        headers = {"Content-Type": "application/json; charset=utf-8", "Idempotent-Replayed": "true"}
        return HttpResponse(bytes(receipt.content), status=receipt.status, headers=headers)
    response = run()
    answer = {"request_hash": request_hash, "status": response.status_code, "content": response.content}
    IdempotencyRecord.objects.update_or_create(defaults={**answer, "expires_at": now + LIFETIME}, **which)
    return response


@daily(name="invup.api.idempotency.delete_expired_receipts", hour=3)
def delete_expired_receipts(firm: Firm) -> None:
    IdempotencyRecord.objects.filter(firm=firm, expires_at__lte=timezone.now()).delete()
