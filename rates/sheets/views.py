from collections.abc import Callable
from typing import Any

from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import render

from invup.web.views import FirmRequest, done, refusals_on, render_form
from rates.editing.services import apply_changes
from rates.sheets.forms import RateSheet


def sheet_page(
    request: FirmRequest,
    sheet: RateSheet,
    template: str,
    context: dict[str, Any],
    *,
    save_rest: Callable[[], object] = lambda: None,
    saved: Callable[[], HttpResponse] | None = None,
) -> HttpResponse:
    """Show a sheet, bring its rows and hints up to date with what is typed, or save it."""
    if "refresh" in request.POST:
        return render(request, "rates/sheet/refresh.html", {"form": sheet})
    if sheet.is_valid():
        with refusals_on(sheet), transaction.atomic():
            save_rest()
            apply_changes(actor=request.member, changes=sheet.changes())
            return saved() if saved else done(request, request.get_full_path(), "Saved.")
    return render_form(request, template, {"form": sheet, **context})
