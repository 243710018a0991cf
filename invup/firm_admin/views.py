"""Choosing and creating a firm: the pages of an account outside any firm."""

from typing import Any, cast

from django.conf import settings
from django.contrib.auth.decorators import login_required
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods, require_safe
from django_htmx.http import HttpResponseClientRefresh

from invup.accounts.models import User
from invup.firm_admin import services
from invup.firm_admin.forms import NewFirmForm, guess_region
from invup.firms.queries import all_memberships_of, is_shut_out, may_create_firm, memberships_of
from invup.roles import Permission
from invup.web.once.views import once_only
from invup.web.views import FORM, FirmRequest, firm_view, posted, refusals_on, render_form


@require_safe
def start(request: HttpRequest) -> HttpResponse:
    if not request.user.is_authenticated:
        is_first_visit = settings.SIGNUP_OPEN and not User.objects.exists()
        return redirect("account_signup" if is_first_visit else "account_login")
    match memberships_of(request.user):
        case [] if settings.SIGNUP_OPEN and not all_memberships_of(request.user):
            return redirect("firms:create")
        case [only]:
            return redirect(only.firm.url("home"))
        case _:
            return redirect("firms:list")


@login_required
@require_safe
def list_firms(request: HttpRequest) -> HttpResponse:
    return render(request, "firms/list.html", _firms_of(request))


@require_safe
def switcher(request: HttpRequest) -> HttpResponse:
    if not request.user.is_authenticated:
        # A redirect would put the sign-in page inside the menu.
        return HttpResponseClientRefresh() if "HX-Request" in request.headers else redirect("account_login")
    return render(request, "firms/switcher.html", _firms_of(request))


def _firms_of(request: HttpRequest) -> dict[str, Any]:
    everywhere = all_memberships_of(cast(User, request.user))
    memberships = [member for member in everywhere if not is_shut_out(member)]
    return {
        "memberships": memberships,
        "shut_out": list(filter(is_shut_out, everywhere)),
        "may_create": may_create_firm(memberships),
    }


@login_required
@require_http_methods(FORM)
@once_only
def create(request: HttpRequest) -> HttpResponse:
    if not _firms_of(request)["may_create"]:
        raise PermissionDenied("On this server, only the owner of a firm can create another.")
    form = NewFirmForm(posted(request), initial=guess_region(request.headers.get("Accept-Language", "")))
    if form.is_valid():
        with refusals_on(form):
            owner = services.create_firm(owner=cast(User, request.user), **form.cleaned_data)
            return redirect(owner.firm.url("home"))
    return render_form(request, "firms/create.html", {"form": form})


@firm_view(Permission.LOG_TIME)
def home(request: FirmRequest) -> HttpResponse:
    page = "dashboard:show" if request.member.can(Permission.SEE_ALL_TIME) else "time:list"
    return redirect(request.firm.url(page))
