"""Log lines name their request, and hold no secret."""

import logging
import re
from collections.abc import Callable
from contextvars import ContextVar
from secrets import token_hex

from django.http import HttpRequest, HttpResponse

HEADER = "X-Request-ID"
_request_id: ContextVar[str] = ContextVar("request id", default="-")

# Invitations, clients' links, password resets and sign-up links carry their secret in the address.
# Stripe's keys are known by how they start.
_SECRETS = re.compile(
    r"(/(?:join|i)/[\w-]+/|/password/reset/(?=\w+-)|[?&]proof=|Bearer |\b(?:[sr]k_(?:live|test)|whsec)_"
    r"|://[^\s:/@]*:(?=[^\s/@]*@))"
    r"[^\s/@'\"]+"
)


class Formatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        record.request_id = _request_id.get()
        return _SECRETS.sub(r"\1[hidden]", super().format(record))


def current_request_id() -> str:
    return _request_id.get()


def request_ids(respond: Callable[[HttpRequest], HttpResponse]) -> Callable[[HttpRequest], HttpResponse]:
    """Middleware. A proxy's own id is kept, so that its log and ours can be matched."""

    def name_request(request: HttpRequest) -> HttpResponse:
        given = request.headers.get(HEADER, "")
        # Not reset afterwards: Django logs a failed response once the middleware has returned.
        _request_id.set(given if re.fullmatch(r"[\w-]{8,64}", given, re.ASCII) else token_hex(8))
        response = respond(request)
        response[HEADER] = _request_id.get()
        return response

    return name_request
