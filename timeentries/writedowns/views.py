from django import forms
from django.db import transaction
from django.http import HttpResponse

from invup.db.finding import find
from invup.refusals import Unconfirmed
from invup.roles import Permission
from invup.text.durations import format_duration
from invup.web.fields import DurationField, count_days
from invup.web.stale_edits import EditForm
from invup.web.views import (
    FORM,
    FirmRequest,
    confirmed,
    done_in_place,
    firm_view,
    posted,
    refusals_on,
    render_form,
)
from timeentries.pages.forms import DurationForm
from timeentries.queries import entries_for, with_names
from timeentries.rules import doubts
from timeentries.services import describe
from timeentries.writedowns.services import check_unbilled, set_billed_time


class BilledTimeForm(DurationForm, EditForm):
    duration_name = "billed_seconds"

    billed_seconds = DurationField(
        label="Billed time", required=False, help_text="0 writes it off. Empty bills it as worked."
    )
    reason = forms.CharField(required=False, max_length=200, help_text="For the audit log.")


@firm_view(Permission.INVOICE, FORM)
def edit(request: FirmRequest, entry_id: int) -> HttpResponse:
    entry, back = find(with_names(entries_for(request.member)), pk=entry_id), request.firm.url("time:list")
    check_unbilled(entry)
    form = BilledTimeForm(posted(request), initial={"billed_seconds": entry.billed_seconds})
    form.fields["billed_seconds"].widget.attrs["placeholder"] = format_duration(entry.seconds)
    count_days(form, "billed_seconds", lambda: entry.project.day_seconds or request.firm.day_seconds)
    if form.is_valid():
        with refusals_on(form), transaction.atomic():
            entry = set_billed_time(actor=request.member, entry_id=entry_id, **form.cleaned_data)
            write_up = doubts.about_billed_time(entry.seconds, entry.billed_seconds)
            if (asked := doubts.about_typing(form.typed_duration) + write_up) and not confirmed(request):
                raise Unconfirmed(" ".join(asked))
            saved = f"It will be billed as {format_duration(entry.billed_time)} h."
            return done_in_place(request, back, saved, "entries-changed")
    message = f"Worked: {describe(entry)}. That, and its cost, stay as they are."
    context = {
        "form": form,
        "title": "Write down or up",
        "message": message,
        "action": "Save",
        "cancel_url": back,
    }
    return render_form(request, "components/confirm.html", context)
