"""A request's query and JSON, refused wherever they could be misread."""

import json
import re
from base64 import b64encode
from collections.abc import Collection
from decimal import Decimal
from typing import Any, NoReturn

from django.conf import settings
from django.core.exceptions import RequestDataTooBig
from django.http import HttpRequest

from invup.refusals import Invalid

# PostgreSQL can store neither.
_UNSTORABLE = re.compile("[\0\ud800-\udfff]")
_LONGEST_NUMBER = 50


def check_query(request: HttpRequest, known: Collection[str]) -> None:
    """A mistyped filter that was ignored would list everything."""
    for name, values in request.GET.lists():
        if name not in known:
            hint = f"The parameters are {', '.join(known)}." if known else "This takes none."
            raise Invalid(f"There is no parameter {name!r}. {hint}")
        if len(values) > 1:
            raise Invalid(f"Give {name} only once.", field=name)
        _check_text(name, values)


def read_json(request: HttpRequest) -> dict[str, Any]:
    """Numbers with decimals are read as `Decimal`, so that none passes through a float."""
    _read_chunks(request)
    return _parsed(request.body)


def _parsed(body: bytes) -> dict[str, Any]:
    try:
        payload = json.loads(
            body.strip() or "null",
            parse_float=_decimal,
            parse_int=lambda digits: int(_decimal(digits)),
            parse_constant=_refuse_constant,
            object_pairs_hook=_checked_object,
        )
    except RecursionError:
        raise Invalid("The JSON is nested too deeply.") from None
    except ValueError as error:
        raise Invalid(f"The body is not JSON: {error}.") from None
    if payload is not None and not isinstance(payload, dict):
        raise Invalid("The body must be a JSON object.")
    return payload or {}


def read_upload(request: HttpRequest, megabytes: int) -> dict[str, Any]:
    """JSON with a file in base64, or a form with one file, which is read as if it had come that way."""
    # Base64 makes a file a third larger.
    most = megabytes * 2**20 * 3 // 2
    is_chunked = "Transfer-Encoding" in request.headers and request.META.get("wsgi.input_terminated")
    request._body = (request.META["wsgi.input"] if is_chunked else request).read(most + 1)
    if len(request.body) > most:
        raise Invalid(f"The file is too large. It can be up to {megabytes} MB.", field="content")
    if request.content_type != "multipart/form-data":
        return _parsed(request.body)
    uploads = [upload for _, several in request.FILES.lists() for upload in several]
    if len(uploads) != 1:
        raise Invalid("Send exactly one file.", field="content")
    return {"file_name": uploads[0].name, "content": b64encode(uploads[0].read()).decode()}


def _read_chunks(request: HttpRequest) -> None:
    """Django takes a body without a Content-Length to be empty."""
    if "Transfer-Encoding" in request.headers and request.META.get("wsgi.input_terminated"):
        request._body = request.META["wsgi.input"].read(settings.DATA_UPLOAD_MAX_MEMORY_SIZE + 1)
        if len(request.body) > settings.DATA_UPLOAD_MAX_MEMORY_SIZE:
            raise RequestDataTooBig


def _decimal(digits: str) -> Decimal:
    exponent = digits.lower().partition("e")[2]
    if len(digits) > _LONGEST_NUMBER or abs(int(exponent or 0)) > _LONGEST_NUMBER:
        raise Invalid("A number in the body has too many digits.")
    return Decimal(digits)


def _refuse_constant(name: str) -> NoReturn:
    raise Invalid(f"{name} is not a number that JSON allows.")


def _checked_object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    checked = {}
    for name, value in pairs:
        _check_text(name, [name, value])
        if name in checked:
            raise Invalid(f"Give {name} only once.", field=name)
        checked[name] = value
    return checked


def _check_text(field: str, value: Any) -> None:
    if isinstance(value, list):
        for item in value:
            _check_text(field, item)
    elif isinstance(value, str) and _UNSTORABLE.search(value):
        raise Invalid("Text cannot hold a null character or half of a surrogate pair.", field=field)
