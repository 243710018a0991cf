from base64 import b64encode
from typing import Any

from django.http import HttpResponse
from django.shortcuts import render

from invoicing.defaults.look import INK, Look, stored_look_of
from invoicing.defaults.queries import settings_of
from invoicing.look.forms import LookForm
from invoicing.look.sample import sample_pages
from invoicing.look.services import update_look
from invup.roles import Permission
from invup.web.views import FORM, FirmRequest, done, firm_view, posted, refusals_on, render_form

SUGGESTED_ACCENTS = (INK, "#1d4ed8", "#0f766e", "#15803d", "#b45309", "#be123c", "#7e22ce")


@firm_view(Permission.MANAGE_FIRM, FORM)
def edit(request: FirmRequest) -> HttpResponse:
    form = LookForm(posted(request), initial=_stored(request))
    if form.is_valid():
        with refusals_on(form):
            update_look(actor=request.member, **form.cleaned_data)
            return done(request, request.path, "Look saved.")
    return render_form(request, "look/edit.html", {"form": form, "accents": SUGGESTED_ACCENTS})


@firm_view(Permission.MANAGE_FIRM)
def preview(request: FirmRequest) -> HttpResponse:
    """Of the choices in the query or, with none, of those that are stored."""
    form = LookForm(request.GET or _stored(request))
    if not form.is_valid():
        return render(request, "look/preview.html", {"form": form}, status=422)
    paper = form.cleaned_data.pop("paper")
    pages = sample_pages(request.firm, Look(**form.cleaned_data), paper, request.today)
    return render(request, "look/preview.html", {"pages": [b64encode(page).decode() for page in pages]})


def _stored(request: FirmRequest) -> dict[str, Any]:
    return vars(stored_look_of(request.firm).look) | {"paper": settings_of(request.firm).paper}
