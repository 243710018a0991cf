"""What the server does for the scripts that keep a page, and its typing, when a save fails."""

from django.http import HttpRequest, JsonResponse
from django.http.response import HttpResponseBase
from django.middleware.csrf import get_token
from django.utils import timezone
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from invup.web.csp import Respond


@never_cache
@require_safe
def show_session(request: HttpRequest) -> JsonResponse:
    """Who is signed in, the CSRF token that an open page should now send, and the time."""
    user = str(request.user.pk) if request.user.is_authenticated else None
    return JsonResponse({"user": user, "csrf_token": get_token(request), "now": timezone.now().timestamp()})


def readable_redirects(respond: Respond) -> Respond:
    """A script cannot read a redirect, and following it would use up the next page's messages."""

    def respond_readably(request: HttpRequest) -> HttpResponseBase:
        response = respond(request)
        if "X-Background" in request.headers and response.status_code in (302, 303):
            response.status_code = 200
        return response

    return respond_readably
