from typing import Any

from django.http import HttpRequest
from django.utils import timezone

from timeentries.timers.queries import face_for


def timer_context(request: HttpRequest) -> dict[str, Any]:
    """A callable, so that only a page that shows the timer asks for it."""
    member = getattr(request, "member", None)
    if member is None:
        return {}
    return {"my_timer": lambda: face_for(member, timezone.now())}
