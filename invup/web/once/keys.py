"""The key that a form carries: how it is written, read back and compared."""

import json
import re
from dataclasses import dataclass
from hashlib import sha256
from secrets import token_hex
from typing import Any

from django import template
from django.http import HttpRequest, HttpResponse
from django.template.defaulttags import CsrfTokenNode
from django.utils.crypto import salted_hmac
from django.utils.html import format_html

FIELD = "once_key"
HEADER = "X-Once-Key"
# Some forms of earlier releases sent their key as `request_key`.
_KEY_FIELDS = (FIELD, "request_key")
_NOT_TYPED = {*_KEY_FIELDS, "csrfmiddlewaretoken"}
_INPUT = re.compile(rb'<input type="hidden" name="once_key" value="\w+" autocomplete="off">')

register = template.Library()


def new_key() -> str:
    return token_hex(16)


def _input(key: str) -> str:
    # Without `autocomplete`, Firefox puts the old key back when the page is reloaded.
    return format_html('<input type="hidden" name="{}" value="{}" autocomplete="off">', FIELD, key)


@register.simple_tag(takes_context=True)
def form_key(context: template.Context) -> str:
    """What every form that posts must hold: the CSRF token and a new key."""
    return format_html("{}{}", CsrfTokenNode().render(context), _input(new_key()))


def replace_keys(response: HttpResponse, key: str | None = None) -> None:
    """Give each form in the response this key, or else a new one."""
    response.content = _INPUT.sub(lambda _: _input(key or new_key()).encode(), response.content)


def key_of(request: HttpRequest) -> str | None:
    return next(filter(None, map(request.POST.get, _KEY_FIELDS)), None) or request.headers.get(HEADER)


def typed_values(request: HttpRequest) -> list[tuple[str, str]]:
    return [
        (name, value) for name, values in request.POST.lists() if name not in _NOT_TYPED for value in values
    ]


@dataclass(frozen=True)
class Submission:
    key: str
    key_hash: str
    hash: str
    # Never stored, so only the browser that holds the key can have the answer opened.
    secret: bytes

    @classmethod
    def of(cls, request: HttpRequest, key: str) -> "Submission":
        """A key counts for one account and one path, as a form's buttons may post to several."""

        def digest(purpose: str, *more: Any) -> bytes:
            signed = json.dumps([request.user.pk, request.path, key, *more])
            return salted_hmac(f"invup.once.{purpose}", signed, algorithm="sha256").digest()

        values = sorted(typed_values(request), key=lambda pair: pair[0])
        content = digest("submission", sorted(request.GET.lists()), values, _uploads(request))
        return cls(key, digest("key").hex(), content.hex(), digest("answer"))


def _uploads(request: HttpRequest) -> list[tuple[str, str]]:
    contents = []
    for name, uploads in request.FILES.lists():
        for upload in uploads:
            digest = sha256()
            for chunk in upload.chunks():
                digest.update(chunk)
            contents.append((name, digest.hexdigest()))
            upload.seek(0)
    return contents
