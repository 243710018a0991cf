"""What members set for themselves."""

from typing import Any

from django.http import HttpResponse
from django.urls import path

from invup.firm_admin.forms import keep_choice
from invup.members.services import set_own_time_zone
from invup.roles import Permission
from invup.web.fields import choice_picker, time_zone_choices
from invup.web.stale_edits import EditForm
from invup.web.views import FORM, FirmRequest, done, firm_view, posted, refusals_on, render_form


class PreferencesForm(EditForm):
    time_zone = choice_picker(time_zone_choices, empty="Same as the firm")

    def __init__(self, data: Any, *, own_zone: str, firm_zone: str) -> None:
        super().__init__(data, initial={"time_zone": own_zone})
        keep_choice(self, "time_zone")
        self.fields["time_zone"].help_text = (
            f"Decides which day your timers and meetings are logged on. The firm’s is {firm_zone}. "
            "Time that is already logged keeps its date."
        )


@firm_view(Permission.LOG_TIME, FORM)
def edit(request: FirmRequest) -> HttpResponse:
    form = PreferencesForm(
        posted(request), own_zone=request.member.time_zone, firm_zone=request.firm.time_zone
    )
    if form.is_valid():
        with refusals_on(form):
            set_own_time_zone(actor=request.member, **form.cleaned_data)
            return done(request, request.path, "Settings saved.")
    return render_form(request, "members/preferences.html", {"form": form})


app_name = "preferences"
urlpatterns = [path("", edit, name="edit")]
