"""Every failure as `{"detail": ..., "code": ...}`."""

from typing import Any

from django.core.exceptions import SuspiciousOperation
from django.db import DatabaseError
from django.http import HttpRequest, JsonResponse
from ninja.errors import ValidationError
from psycopg.errors import ForeignKeyViolation

from invup.db.finding import NotFound
from invup.refusals import Forbidden, Invalid, Refusal, Unconfirmed

MEANINGS = {
    401: "The token is missing or does not work.",
    403: "The member's role does not allow this.",
    404: "The firm has no such thing that the member can see.",
    409: "A rule refuses.",
    412: "The record has changed since its `ETag` was given. Get it again, and then repeat the write.",
    422: "The request could never be accepted.",
    429: "Too many requests. Wait for the seconds in `Retry-After`.",
}
# Programs rely on these, so none is ever renamed.
CODES = {
    401: "unauthorized",
    403: "forbidden",
    404: "not_found",
    405: "method_not_allowed",
    409: "refused",
    412: "stale",
    422: "invalid",
    429: "rate_limited",
    500: "server_error",
}
_TEXT = {"type": "string"}
SCHEMA = {
    "type": "object",
    "required": ["detail", "code"],
    "examples": [{"detail": "What is wrong, and what to do.", "code": "refused"}],
    "properties": {
        "detail": _TEXT,
        "code": {"type": "string", "description": "The kind of error. Unlike `detail`, it never changes."},
        "fields": {"type": "object", "additionalProperties": _TEXT, "description": "A message for each."},
    },
}

_MOST_FIELDS = 20
_PLAINER = {"extra_forbidden": "There is no such field.", "missing": "This is required."}
# Services name what they were given, and the API its id.
_ID_FIELDS = {
    **{name: f"{name}_id" for name in ("member", "client", "project", "service", "task")},
    **{f"{name}s": f"{name}_ids" for name in ("member", "service", "topic")},
}


def failure(
    status: int, detail: str, fields: dict[str, str] | None = None, *, code: str = ""
) -> JsonResponse:
    return JsonResponse(
        {"detail": detail, "code": code or CODES[status], **({"fields": fields} if fields else {})},
        status=status,
    )


def no_such_path(request: HttpRequest) -> JsonResponse:
    hint = "Paths end without a slash." if request.path.endswith("/") else "See /api/v1/docs."
    return failure(404, f"There is no such path. {hint}")


def answer_to(error: Exception) -> JsonResponse | None:
    """None for a fault of Invup's own."""
    match error:
        case Refusal():
            status = 403 if isinstance(error, Forbidden) else 422 if isinstance(error, Invalid) else 409
            fields = {_ID_FIELDS.get(error.field, error.field): error.message} if error.field else None
            return failure(
                status, error.message, fields, code="unconfirmed" if isinstance(error, Unconfirmed) else ""
            )
        case ValidationError():
            fields = dict(map(_field_and_message, error.errors[:_MOST_FIELDS]))
            return failure(422, " ".join(f"{name}: {message}" for name, message in fields.items()), fields)
        case NotFound():
            return failure(404, MEANINGS[404])
        case SuspiciousOperation():
            return failure(422, "The request is too large. Send it in parts.", code="too_large")
        case DatabaseError() if isinstance(error.__cause__, ForeignKeyViolation):
            return failure(
                409, "Someone changed the same thing at the same moment. Try again.", code="collision"
            )
    return None


def _field_and_message(error: dict[str, Any]) -> tuple[str, str]:
    source, *path = error["loc"]
    # Within a body, the path starts with the name of the view's parameter.
    name = ".".join(map(str, path[1:] if source == "body" else path)) or source
    message = _PLAINER.get(error["type"]) or error["msg"].removeprefix("Value error, ")
    return name, f"{message.rstrip('.')}."
