"""Declares operations. The module of each resource has one `Routes`, which `urls.py` names."""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar, get_type_hints

from django.http import HttpResponse
from ninja import Router
from ninja.decorators import decorate_view

from invup.api import errors, idempotency
from invup.api.auth import ApiRequest
from invup.api.reading import check_query, read_json
from invup.roles import GRANTS, Permission

Operation = TypeVar("Operation", bound=Callable[..., Any])
Run = Callable[..., HttpResponse]

_ERROR = {"application/json": {"schema": {"$ref": "#/components/schemas/Error"}}}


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
        response: dict[int, Any] | None = None,
    ) -> Callable[[Operation], Operation]:
        """The view takes `request`, the path's ids, `query: Query[...]` and `body`, as it needs them.

        Its return type is the answer's schema. One that `creates` answers 201 and honours `Idempotency-Key`.
        """

        def register(view: Operation) -> Operation:
            hints = get_type_hints(view)
            parameters = list(hints["query"].model_fields) if "query" in hints else []
            answer = None if file_type or hints["return"] is type(None) else hints["return"]
            status = 201 if creates else 200 if answer or file_type else 204
            responses: dict[int, Any] = {
                code: {"description": meaning, "content": _ERROR} for code, meaning in errors.MEANINGS.items()
            }
            if file_type:
                responses[200] = {"content": {file_type: {}}}
            roles = ", ".join(role for role, granted in GRANTS.items() if permission in granted)
            self.add_api_operation(
                path,
                [method],
                decorate_view(partial(_checked, permission, parameters, creates))(view),
                response=response or {status: answer},
                operation_id=view.__name__,
                summary=view.__name__.replace("_", " ").capitalize(),
                description=f"{' '.join((view.__doc__ or '').split())}\n\nRoles: {roles}.".strip(),
                openapi_extra={"responses": responses, "parameters": [idempotency.PARAMETER] * creates},
            )
            return view

        return register


def _checked(permission: Permission, parameters: list[str], creates: bool, run: Run) -> Run:
    def check_and_run(request: ApiRequest, **ids: int) -> HttpResponse:
        request.member.require(permission)
        check_query(request, parameters)
        request.payload = read_json(request)
        return idempotency.once(request, partial(run, request, **ids)) if creates else run(request, **ids)

    return check_and_run
