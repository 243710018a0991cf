from typing import Any

from django.http import HttpResponse

from invup.firm_admin import services
from invup.firm_admin.forms import FirmForm, RateSettingsForm, SecuritySettingsForm, SettingsForm
from invup.firms.second_factors import members_without_second_factor
from invup.roles import Permission
from invup.web.views import FORM, FirmRequest, done, firm_view, posted, refusals_on, render_form


@firm_view(Permission.MANAGE_FIRM, FORM)
def firm_settings(request: FirmRequest) -> HttpResponse:
    return _edit(request, FirmForm, "settings/firm.html")


@firm_view(Permission.MANAGE_FIRM, FORM)
def rate_settings(request: FirmRequest) -> HttpResponse:
    return _edit(request, RateSettingsForm, "settings/rates.html")


@firm_view(Permission.MANAGE_FIRM, FORM)
def security_settings(request: FirmRequest) -> HttpResponse:
    names = members_without_second_factor(request.member).values_list("name", flat=True)
    return _edit(request, SecuritySettingsForm, "settings/security.html", names=names)


def _edit(request: FirmRequest, form_class: type[SettingsForm], template: str, **more: Any) -> HttpResponse:
    form = form_class(posted(request), firm=request.firm)
    if form.is_valid():
        with refusals_on(form):
            services.update_firm(actor=request.member, **form.cleaned_data)
            return done(request, request.path, "Settings saved.")
    return render_form(request, template, {"form": form, **more})
