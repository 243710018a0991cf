"""Declares operations. The module of each resource has one `Routes`, which `urls.py` names."""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar, get_type_hints

from django.http import HttpResponse
from ninja import Router
from ninja.decorators import decorate_view

from invup.api import errors, etags, idempotency
from invup.api.auth import ApiRequest
from invup.api.reading import check_query, read_json, read_upload
from invup.roles import GRANTS, Permission

Operation = TypeVar("Operation", bound=Callable[..., Any])
Run = Callable[..., HttpResponse]

ERROR = {"application/json": {"schema": {"$ref": "#/components/schemas/Error"}}}


class Routes(Router):
    def __init__(self, tag: str) -> None:
        super().__init__(tags=[tag], exclude_unset=True)

    def add(
        self,
        method: str,
        path: str,
        permission: Permission,
        *,
        creates: bool = False,
        file_type: str = "",
        file_megabytes: int = 0,
        response: dict[int, Any] | None = None,
    ) -> Callable[[Operation], Operation]:
        """The view takes `request`, the path's ids, `query: Query[...]` and `body`, as it needs them.

        Its return type is the answer's schema. One that `creates` answers 201 and honours `Idempotency-Key`.
        With `file_megabytes`, its body holds a file of up to that size.
        """

        def register(view: Operation) -> Operation:
            hints = get_type_hints(view)
            parameters = list(hints["query"].model_fields) if "query" in hints else []
            answer = None if file_type or hints["return"] is type(None) else hints["return"]
            status = 201 if creates else 200 if answer or file_type else 204
            responses: dict[int, Any] = {
                code: {"description": meaning, "content": ERROR}
                for code, meaning in errors.MEANINGS.items()
                if code != 412
            }
            if file_type:
                responses[200] = {"content": {file_type: {}}}
            is_tagged = method == "GET" and etags.is_record(path) and not file_type
            if is_tagged:
                responses[200] = {"headers": etags.ANSWER_HEADERS}
            roles = ", ".join(role for role, granted in GRANTS.items() if permission in granted)
            self.add_api_operation(
                path,
                [method],
                decorate_view(partial(_checked, path, permission, parameters, creates, file_megabytes))(
                    etags.tagging(path, view) if is_tagged else view
                ),
                response=response or {status: answer},
                operation_id=view.__name__,
                summary=view.__name__.replace("_", " ").capitalize(),
                description=f"{' '.join((view.__doc__ or '').split())}\n\nRoles: {roles}.".strip(),
                openapi_extra={"responses": responses, "parameters": [idempotency.PARAMETER] * creates},
            )
            return view

        return register


def _checked(
    path: str, permission: Permission, parameters: list[str], creates: bool, file_megabytes: int, run: Run
) -> Run:
    def check_and_run(request: ApiRequest, **ids: int) -> HttpResponse:
        request.member.require(permission)
        check_query(request, parameters)
        request.payload = read_upload(request, file_megabytes) if file_megabytes else read_json(request)
        request.etag, answer = None, partial(run, request, **ids)
        if request.method != "GET":
            etags.wait_if_editing(request)
            answer = partial(etags.unless_stale, request, path, ids, answer)
        response = idempotency.once(request, answer) if creates else answer()
        if request.etag:
            response["ETag"] = request.etag
        return response

    return check_and_run
