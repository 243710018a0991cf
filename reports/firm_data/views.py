from django import forms
from django.http import HttpResponse, StreamingHttpResponse
from django.shortcuts import render
from django.utils import timezone

from invup.downloads.csv import download_headers
from invup.firm_admin.closing import close_firm
from invup.roles import Permission
from invup.web.views import FORM, POST, FirmRequest, done, firm_view, posted, refusals_on, render_form
from reports.firm_data.export import export_firm


class CloseForm(forms.Form):
    confirmation = forms.CharField(
        max_length=100, widget=forms.TextInput({"autocomplete": "off", "autocapitalize": "none"})
    )


@firm_view(Permission.OWN_FIRM)
def show(request: FirmRequest) -> HttpResponse:
    return render(request, "firm_data/show.html")


@firm_view(Permission.OWN_FIRM, POST)
def export(request: FirmRequest) -> StreamingHttpResponse:
    headers = download_headers(f"{request.firm.slug}-{request.today}.zip", "application/zip")
    return StreamingHttpResponse(export_firm(actor=request.member), headers=headers)


@firm_view(Permission.OWN_FIRM, FORM)
def close(request: FirmRequest) -> HttpResponse:
    form = CloseForm(posted(request))
    form.fields["confirmation"].label = f"Type “{request.firm.slug}” to confirm"
    if form.is_valid():
        with refusals_on(form):
            close_firm(actor=request.member, now=timezone.now(), **form.cleaned_data)
            return done(request, request.firm.url("home"))
    context = {
        "form": form,
        "title": f"Close {request.firm.name}?",
        "action": "Close the firm",
        "danger": True,
        "cancel_url": request.firm.url("firm_data:show"),
    }
    return render_form(request, "firm_data/close.html", context)
