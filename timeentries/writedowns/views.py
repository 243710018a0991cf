from django import forms
from django.http import HttpResponse

from invup.db.finding import find
from invup.roles import Permission
from invup.text.durations import format_duration
from invup.web.fields import DurationField
from invup.web.views import FORM, FirmRequest, done_in_place, firm_view, posted, refusals_on, render_form
from timeentries.queries import entries_for, with_names
from timeentries.services import describe
from timeentries.writedowns.services import check_unbilled, set_billed_time


class BilledTimeForm(forms.Form):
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
    if form.is_valid():
        with refusals_on(form):
            entry = set_billed_time(actor=request.member, entry_id=entry_id, **form.cleaned_data)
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
