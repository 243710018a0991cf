"""Keeps the answer to each used key. It is encrypted, as it may hold a secret such as a new API token."""

import json
import zlib
from dataclasses import dataclass
from datetime import timedelta
from functools import partial
from secrets import token_bytes

from cryptography.hazmat.primitives.ciphers.aead import AESGCM
from django.db import connection
from django.http import HttpResponse, HttpResponseRedirect
from django.utils import timezone
from procrastinate.contrib.django import app

from invup.web.once.keys import Submission
from invup.web.once.models import UsedKey

LIFETIME = timedelta(days=7)
_NONCE_BYTES = 12
_CLAIM = """
    INSERT INTO invup_usedkey (key_hash, submission_hash, sealed_answer, expires_at) VALUES (%s, %s, '', %s)
    ON CONFLICT DO NOTHING
"""


@dataclass(frozen=True)
class Answer:
    response: HttpResponse
    # The level and text of each message that it left for the next page.
    messages: list[tuple[int, str]]


def claim(submission: Submission) -> UsedKey | None:
    """Take the key, or return its earlier use. Of two that race, the second waits for the first to end."""
    with connection.cursor() as cursor:
        cursor.execute(_CLAIM, [submission.key_hash, submission.hash, timezone.now() + LIFETIME])
        if cursor.rowcount:
            return None
    return UsedKey.objects.filter(pk=submission.key_hash).first() or claim(submission)


def give_back(submission: Submission) -> None:
    UsedKey.objects.filter(pk=submission.key_hash).delete()


def keep(submission: Submission, answer: Answer) -> None:
    response, nonce = answer.response, token_bytes(_NONCE_BYTES)
    head = json.dumps([response.status_code, dict(response.headers), answer.messages]).encode()
    packed = zlib.compress(head + b"\n" + response.content, level=1)
    sealed = nonce + AESGCM(submission.secret).encrypt(nonce, packed, None)
    UsedKey.objects.filter(pk=submission.key_hash).update(sealed_answer=sealed)


def answer_to(used: UsedKey, submission: Submission) -> Answer:
    sealed = bytes(used.sealed_answer)
    packed = AESGCM(submission.secret).decrypt(sealed[:_NONCE_BYTES], sealed[_NONCE_BYTES:], None)
    head, _, content = zlib.decompress(packed).partition(b"\n")
    status, headers, messages = json.loads(head)
    kind = partial(HttpResponseRedirect, headers["Location"]) if "Location" in headers else HttpResponse
    return Answer(kind(content=content, status=status, headers=headers), messages)


@app.periodic(cron="45 * * * *")
@app.task(name="invup.web.once.delete_expired_keys")
def delete_expired_keys(timestamp: int) -> None:
    UsedKey.objects.filter(expires_at__lte=timezone.now()).delete()
