from collections.abc import Callable
from datetime import date
from typing import Any

from django import forms
from django.http import HttpResponse
from django.shortcuts import render

from invup.models import Member
from invup.roles import Permission
from invup.web.views import FORM, FirmRequest, done, firm_view, local_url, page_of, posted, refusals_on
from timeentries.rerating.forms import ReratingForm
from timeentries.rerating.preview import Action, Preview, preview_rerating
from timeentries.rerating.services import rerate_entries, summary_of
from timeentries.rerating.value_change import Shift

GROUPS_PER_PAGE = 100


class ConfirmForm(forms.Form):
    fingerprint = forms.CharField(widget=forms.HiddenInput)


@firm_view(Permission.SET_RATES, FORM)
def review(
    request: FirmRequest, shifts_in_drafts: Callable[[Member, date, Preview], list[Shift]]
) -> HttpResponse:
    """Only `invoicing` knows the drafts, so its URL supplies the function."""
    form, confirm = ReratingForm(request.GET, actor=request.member), ConfirmForm(posted(request))
    if form.is_valid() and confirm.is_valid():
        with refusals_on(confirm):
            saved = rerate_entries(actor=request.member, rerating=form.rerating, **confirm.cleaned_data)
            back = local_url(request, request.GET.get("next"), request.get_full_path())
            return done(request, back, f"{summary_of(form.rerating.action, saved)}.")
    context: dict[str, Any] = {"form": form, "confirm": confirm}
    if form.is_valid():
        preview = preview_rerating(request.member, form.rerating)
        page = page_of(request, preview.offered, GROUPS_PER_PAGE)
        hidden_skips = set(form.left_out_keys) - {group.change.key for group in page}
        context |= {
            "preview": preview,
            "page": page,
            "hidden_skips": hidden_skips,
            "action": form.rerating.action,
        }
        if preview.groups and form.rerating.action != Action.FILL_COSTS:
            context["drafts"] = shifts_in_drafts(request.member, request.today, preview)
    template = "rerating/review.html#preview" if request.htmx else "rerating/review.html"
    return render(request, template, context, status=422 if form.errors or confirm.errors else 200)
