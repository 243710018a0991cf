from collections.abc import Callable
from typing import Any

from django.contrib import messages
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import render
from django_htmx.http import trigger_client_event

from invup.web.views import FirmRequest, done, refusals_on, render_form
from rates.editing.proposals import show_effect
from rates.editing.services import apply_changes
from rates.pages.rate_forms.forms import RateSheet

NOT_MOVED = "No rate was changed, so no date was either. To move a rate's first day, edit it under Rates."


def sheet_page(
    request: FirmRequest,
    sheet: RateSheet,
    template: str,
    context: dict[str, Any],
    *,
    save_rest: Callable[[], object] = lambda: None,
    back: str | None = None,
    redraw: Callable[[], HttpResponse] | None = None,
) -> HttpResponse:
    """Show a sheet, bring its rows and hints up to date with what is typed, or save it.

    A fragment is `redraw`n after saving. A page leads `back`, by default to itself.
    """
    if "effect" in request.POST:
        return show_effect(request.firm, sheet.proposal())
    if "refresh" in request.POST:
        return render(request, "rates/sheet/refresh.html", {"form": sheet})
    if sheet.is_valid():
        with refusals_on(sheet), transaction.atomic():
            save_rest()
            apply_changes(actor=request.member, changes=sheet.changes())
            level, message = ("warning", NOT_MOVED) if sheet.only_moves_the_day() else ("success", "Saved.")
            if redraw:
                return trigger_client_event(redraw(), "toast", {"message": message, "level": level})
            messages.add_message(request, messages.DEFAULT_LEVELS[level.upper()], message)
            return done(request, back or request.get_full_path())
    return render_form(request, template, {"form": sheet, **context})
