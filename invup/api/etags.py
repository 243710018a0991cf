"""A record's `ETag` is a hash of how it is shown, and a write with a stale `If-Match` is refused."""

from collections.abc import Callable
from contextlib import suppress
from functools import wraps
from typing import Any

from django.http import HttpResponse

from invup.api import errors
from invup.api.auth import ApiRequest
from invup.db.finding import NotFound
from invup.text.hashes import hash_of
from invup.web.stale_edits import wait_for_other_edits

HEADER = "If-Match"
PARAMETER = {
    "in": "header",
    "name": HEADER,
    "description": "The `ETag` of the record's `GET`. If the record has changed since, nothing is written.",
    "schema": {"type": "string"},
}
ANSWER_HEADERS = {"ETag": {"description": f"Send it as `{HEADER}`.", "schema": {"type": "string"}}}
# The records that have no id in their path.
_SINGLE = ("firm", "me")

# The view that shows each record, by its path.
_readers: dict[str, Callable[..., Any]] = {}


def is_record(path: str) -> bool:
    return path.endswith("}") or path in _SINGLE


def tagging(path: str, view: Callable[..., Any]) -> Callable[..., Any]:
    """Wraps the view of one record's `GET`."""
    _readers[path] = view

    @wraps(view)
    def show_and_tag(request: ApiRequest, **ids: int) -> Any:
        shown = view(request, **ids)
        request.etag = _tag_of(shown)
        return shown

    return show_and_tag


def record_above(path: str) -> str | None:
    """The record that a write changes: the one at its path, else the nearest that its path starts with."""
    while path and path not in _readers:
        path = path.rpartition("/")[0]
    return path or None


def unless_stale(
    request: ApiRequest, path: str, ids: dict[str, int], write: Callable[[], HttpResponse]
) -> HttpResponse:
    record = record_above(path)
    if record is None or HEADER not in request.headers:
        return write()
    # The token's member and firm were read before the lock was taken.
    member, firm = request.member, request.member.firm
    firm.refresh_from_db()
    member.refresh_from_db()
    member.firm = firm

    def current() -> str:
        own_ids = {name: pk for name, pk in ids.items() if f":{name}}}" in record}
        return _tag_of(_readers[record](request, **own_ids))

    # A proxy that compresses the answer marks its tag as weak.
    wanted = {tag.strip().removeprefix("W/") for tag in request.headers[HEADER].split(",")}
    if not wanted & {current(), "*"}:
        return errors.failure(412, errors.MEANINGS[412])
    response = write()
    if request.method == "PATCH":
        # The change may have put it out of the member's sight.
        with suppress(NotFound):
            request.etag = current()
    return response


def wait_if_editing(request: ApiRequest) -> None:
    if request.method == "PATCH" or HEADER in request.headers:
        wait_for_other_edits(request.member.firm_id)


def _tag_of(shown: Any) -> str:
    return f'"{hash_of(shown.model_dump_json(exclude_unset=True, exclude=shown.untagged))[:32]}"'
