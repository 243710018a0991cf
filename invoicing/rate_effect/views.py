from django import forms
from django.core.signing import BadSignature
from django.http import Http404, HttpResponse
from django.shortcuts import render

from invoicing.rate_effect.effect import effect_of
from invup.db.finding import find
from invup.firms.models import Precedence
from invup.roles import Permission
from invup.web.views import FirmRequest, firm_view
from rates.editing.proposals import Proposal, read_proposal
from rates.queries import projects_of

MOVES_SHOWN = 8


class ServicesForm(forms.Form):
    project = forms.IntegerField()
    uses_services = forms.BooleanField(required=False)


@firm_view(Permission.SET_RATES)
def effect(request: FirmRequest) -> HttpResponse:
    if (proposal := _proposal(request)) is None:
        return HttpResponse()
    result = effect_of(request.member, proposal, request.today)
    context = {
        "effect": result,
        "moves": result.moves[:MOVES_SHOWN],
        "more": len(result.moves[MOVES_SHOWN:]),
        "rerate_url": request.firm.url("rerating:review", project=result.rerating.filter.project_ids),
    }
    return render(request, "rerating/effect.html", context)


def _proposal(request: FirmRequest) -> Proposal | None:
    if "proposal" in request.GET:
        try:
            return read_proposal(request.firm, request.GET["proposal"])
        except BadSignature:
            raise Http404 from None
    if (form := ServicesForm(request.GET)).is_valid():
        project = find(projects_of(request.member), pk=form.cleaned_data["project"])
        wanted = form.cleaned_data["uses_services"]
        return None if wanted == project.uses_services else Proposal(uses_services={project.pk: wanted})
    precedence = request.GET.get("rate_precedence")
    if precedence in Precedence.values and precedence != request.firm.rate_precedence:
        return Proposal(precedence=precedence)
    return None
