"""What every page of a firm goes through."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from datetime import date
from functools import wraps
from typing import Any

from django.contrib import messages
from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import PermissionDenied
from django.core.paginator import Page, Paginator
from django.forms import BaseForm
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseNotAllowed, HttpResponseRedirect
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.utils.cache import patch_cache_control, patch_vary_headers
from django.utils.http import url_has_allowed_host_and_scheme
from django_htmx.http import HttpResponseClientRedirect, HttpResponseClientRefresh, trigger_client_event
from django_htmx.middleware import HtmxDetails

from invup.db.finding import NotFound, find
from invup.firms.entering import conventions_of, working_for
from invup.firms.models import Firm, Member, managed_ids
from invup.firms.second_factors import is_held_back
from invup.notifications.queries import unread_count
from invup.refusals import Forbidden, Refusal, Unconfirmed
from invup.roles import Permission
from invup.web import stale_edits
from invup.web.forms import ConfirmableForm
from invup.web.once.views import once_only

PAGE_SIZE = 50
GET = ("GET", "HEAD")
POST = ("POST",)
FORM = (*GET, *POST)


class FirmRequest(HttpRequest):
    firm: Firm
    member: Member
    today: date
    htmx: HtmxDetails


View = Callable[..., HttpResponseBase]


def firm_view(permission: Permission, methods: Sequence[str] = GET) -> Callable[[View], View]:
    """Run a view inside the firm of its URL, for a signed-in member who has the permission.

    A row that `find` does not find is a 404, and a refusal that the view lets through is a 409.
    Either way, whatever the view wrote is rolled back. A post that is sent again is not done again.
    """

    def decorate(view: View) -> View:
        view = once_only(view)

        @wraps(view)
        def enter_firm(request: FirmRequest, firm_slug: str, **kwargs: Any) -> HttpResponseBase:
            if not request.user.is_authenticated:
                return _ask_to_sign_in(request)
            firm = get_object_or_404(Firm, slug=firm_slug)
            try:
                with working_for(firm):
                    if stale_edits.is_edit(request):
                        stale_edits.wait_for_other_edits(firm.pk)
                        firm.refresh_from_db()
                    members = Member.objects.annotate(unread=unread_count(), loaded_managed_ids=managed_ids())
                    member = find(members, firm=firm, user=request.user)
                    if firm.closed_at or not member.is_active:
                        return _say_why_shut_out(request, member, firm)
                    if is_held_back(member, firm):
                        return _ask_for_second_factor(request)
                    request.member = member
                    request.firm = member.firm = firm
                    member.require(permission)
                    if request.method not in methods:
                        return HttpResponseNotAllowed(methods)
                    with conventions_of(member):
                        request.today = timezone.localdate()
                        response = view(request, **kwargs)
            except NotFound as missing:
                raise Http404 from missing
            except Refusal as refusal:
                response = _refuse(request, refusal)
            patch_vary_headers(response, ["HX-Request"])
            patch_cache_control(response, private=True, no_cache=True)
            return response

        return enter_firm

    return decorate


def _ask_to_sign_in(request: FirmRequest) -> HttpResponse:
    # The page that a fragment belongs to leads to sign-in and back, unless it has typing to keep.
    response = HttpResponseClientRefresh() if request.htmx else redirect_to_login(request.get_full_path())
    response["X-Signed-Out"] = "true"
    return response


def _say_why_shut_out(request: FirmRequest, member: Member, firm: Firm) -> HttpResponse:
    if request.htmx:
        return HttpResponseClientRefresh()
    if not member.is_active:
        return render(request, "firms/deactivated.html", {"firm_name": firm.name}, status=403)
    return render(request, "firms/closed.html", {"closed_firm": firm}, status=403)


def _ask_for_second_factor(request: FirmRequest) -> HttpResponse:
    return HttpResponseClientRefresh() if request.htmx else redirect("mfa_activate_totp")


def _refuse(request: FirmRequest, refusal: Refusal) -> HttpResponse:
    forbidden = isinstance(refusal, Forbidden)
    if request.htmx:
        return HttpResponse(refusal.message, status=403 if forbidden else 409, content_type="text/plain")
    if forbidden:
        raise PermissionDenied(refusal.message)
    back = local_url(request, request.headers.get("Referer"), request.firm.url("home"))
    return render(request, "refused.html", {"message": refusal.message, "back": back}, status=409)


def local_url(request: HttpRequest, url: str | None, default: str) -> str:
    return url if url and url_has_allowed_host_and_scheme(url, {request.get_host()}) else default


@contextmanager
def refusals_on(form: BaseForm) -> Iterator[None]:
    """Turn a service's refusal into an error on the form, so that what was typed is kept."""
    try:
        yield
    except Forbidden:
        raise
    except Refusal as refusal:
        if isinstance(refusal, Unconfirmed) and isinstance(form, ConfirmableForm):
            form.unconfirmed = refusal.message
            return
        field = form.fields.get(refusal.field or "")
        form.add_error(refusal.field if field and not field.widget.is_hidden else None, refusal.message)


def confirmed(request: HttpRequest) -> bool:
    """Whether the user has said yes to an `Unconfirmed` refusal."""
    return "confirmed" in request.POST


def posted(request: HttpRequest) -> Any:
    """The data to bind a form to. Unlike `request.POST or None`, an empty post counts."""
    return request.POST if request.method == "POST" else None


def render_form(request: HttpRequest, template: str, context: dict[str, Any]) -> HttpResponse:
    """A post that comes back to its form has failed."""
    return render(request, template, context, status=422 if request.method == "POST" else 200)


def done(request: FirmRequest, url: str, message: str = "") -> HttpResponse:
    """End a successful post, from a plain form or a dialog."""
    if message:
        messages.success(request, message)
    return HttpResponseClientRedirect(url) if request.htmx else HttpResponseRedirect(url)


def done_in_place(request: FirmRequest, url: str, message: str, event: str) -> HttpResponse:
    """Like `done`, but under htmx the page stays, with all that is typed on it, and hears of `event`."""
    if not request.htmx:
        return done(request, url, message)
    response = HttpResponse(status=204)
    for name in ("close-dialog", event):
        trigger_client_event(response, name)
    return trigger_client_event(response, "toast", {"message": message, "level": "success"})


def page_of(request: HttpRequest, rows: Any, size: int = PAGE_SIZE) -> Page:
    return Paginator(rows, size).get_page(request.GET.get("page"))
