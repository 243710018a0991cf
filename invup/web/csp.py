"""The content security policy: a page runs and loads nothing but Invup's own files."""

from collections.abc import Callable

from django.conf import settings
from django.http import HttpRequest
from django.http.response import HttpResponseBase

_ALWAYS = "base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
POLICY = f"default-src 'self'; img-src 'self' data:; object-src 'none'; {_ALWAYS}"
# Some browsers show a PDF as a styled object in a page of their own making, under the file's policy.
PDF_POLICY = f"script-src 'none'; {_ALWAYS}"

Respond = Callable[[HttpRequest], HttpResponseBase]


def content_security_policy(respond: Respond) -> Respond:
    def respond_with_policy(request: HttpRequest) -> HttpResponseBase:
        response = respond(request)
        # Django's debugging pages are styled inline.
        if not (settings.DEBUG and response.status_code in (404, 500)):
            is_pdf = response.get("Content-Type") == "application/pdf"
            response.headers.setdefault("Content-Security-Policy", PDF_POLICY if is_pdf else POLICY)
        return response

    return respond_with_policy
