from typing import Any

from django import forms
from django.core.signing import BadSignature
from django.http import Http404, HttpResponse
from django.shortcuts import render

from invoicing.rate_effect.effect import effect_of
from invup.db.finding import find
from invup.firms.models import Precedence
from invup.roles import Permission
from invup.web.fields import currency_choices
from invup.web.views import FirmRequest, firm_view
from rates.directory.projects.day_forms import DayLengthField, DayTermsFields
from rates.editing.proposals import Proposal, read_proposal
from rates.queries import clients_of, projects_of
from rates.units import DayTerms

MOVES_SHOWN = 8


class ProjectChangeForm(forms.Form):
    project = forms.IntegerField()
    client = forms.IntegerField(required=False)
    currency = forms.ChoiceField(required=False, choices=currency_choices)
    uses_services = forms.BooleanField(required=False)


class FirmChangeForm(forms.Form):
    rate_precedence = forms.ChoiceField(choices=Precedence.choices, required=False)
    day_seconds = DayLengthField(required=False)


@firm_view(Permission.SET_RATES)
def effect(request: FirmRequest) -> HttpResponse:
    if (proposal := _proposal(request)) is None:
        return HttpResponse()
    return render(request, "rerating/effect.html", effect_context(request, proposal))


def effect_context(request: FirmRequest, proposal: Proposal) -> dict[str, Any]:
    """For rerating/effect.html."""
    result = effect_of(request.member, proposal, request.today)
    return {
        "effect": result,
        "moves": result.moves[:MOVES_SHOWN],
        "more": len(result.moves[MOVES_SHOWN:]),
        "rerate_url": request.firm.url("rerating:review", project=result.rerating.filter.project_ids),
    }


def _proposal(request: FirmRequest) -> Proposal | None:
    if "proposal" in request.GET:
        try:
            return read_proposal(request.firm, request.GET["proposal"])
        except BadSignature:
            raise Http404 from None
    if (form := ProjectChangeForm(request.GET)).is_valid():
        if "rate_unit" in request.GET:
            return _change_of_day_terms(request, form.cleaned_data["project"])
        return _change_of_project(request, form)
    return _change_of_firm(request)


def _change_of_firm(request: FirmRequest) -> Proposal | None:
    form, firm = FirmChangeForm(request.GET), request.firm
    if not form.is_valid():
        return None
    new = {name: value for name, value in form.cleaned_data.items() if value and value != getattr(firm, name)}
    return (
        Proposal(precedence=new.get("rate_precedence"), day_seconds=new.get("day_seconds")) if new else None
    )


def _change_of_day_terms(request: FirmRequest, project_id: int) -> Proposal | None:
    project, form = find(projects_of(request.member), pk=project_id), DayTermsFields(request.GET)
    if not form.is_valid() or (terms := DayTerms(**form.cleaned_data)) == project.day_terms:
        return None
    return Proposal(day_terms={project.pk: terms})


def _change_of_project(request: FirmRequest, form: ProjectChangeForm) -> Proposal | None:
    values = form.cleaned_data
    project = find(projects_of(request.member), pk=values["project"])
    client_id = values["client"] if "client" in form.data else project.client_id
    if client_id is not None:
        find(clients_of(request.member), pk=client_id)
    has_new_currency = values["currency"] not in ("", project.currency)
    proposal = Proposal(
        uses_services={}
        if values["uses_services"] == project.uses_services
        else {project.pk: values["uses_services"]},
        clients={} if client_id == project.client_id else {project.pk: client_id},
        currencies={project.pk: values["currency"]} if has_new_currency else {},
    )
    return proposal if proposal.uses_services or proposal.clients or proposal.currencies else None
