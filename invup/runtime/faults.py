"""What a user sees when the database, rather than a rule, stops a request."""

import logging
from collections.abc import Callable

from django.db import InterfaceError, OperationalError
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string
from psycopg.errors import DeadlockDetected

logger = logging.getLogger(__name__)

ATTEMPTS = 3
COLLIDED = "Someone changed the same thing at the same moment, so nothing was saved. Try again."
UNREACHABLE = (
    "Invup lost touch with its database. Your change was saved either whole or not at all. "
    "Reload in a moment to see which."
)


class DatabaseFaults:
    """Each request is one transaction, so one that lost a deadlock wrote nothing and can be run again."""

    def __init__(self, respond: Callable[[HttpRequest], HttpResponse]) -> None:
        self.respond = respond

    def __call__(self, request: HttpRequest) -> HttpResponse:
        for _ in range(ATTEMPTS):
            response = self.respond(request)
            if not vars(request).pop("lost_a_deadlock", False):
                break
            for upload in request.FILES.values():
                upload.seek(0)  # type: ignore[union-attr]
        return response

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        if not isinstance(error, OperationalError | InterfaceError):
            return None
        logger.warning("%s %s: %s", request.method, request.path, error)
        collided = vars(request)["lost_a_deadlock"] = isinstance(error.__cause__, DeadlockDetected)
        message = COLLIDED if collided else UNREACHABLE
        if request.path.startswith("/api/"):
            response: HttpResponse = JsonResponse(
                {"detail": message, "code": "collision" if collided else "unavailable"}
            )
        elif "HX-Request" in request.headers:
            response = HttpResponse(message, content_type="text/plain")
        else:
            # Without the request, whose user and firm would need the database.
            response = HttpResponse(render_to_string("interrupted.html", {"message": message}))
        response.status_code = 409 if collided else 503
        response["Retry-After"] = "2"
        return response
