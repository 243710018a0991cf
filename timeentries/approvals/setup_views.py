from collections.abc import Callable

from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import render

from invup.db.finding import find
from invup.firm_admin.services import update_firm
from invup.roles import Permission
from invup.web.views import FORM, FirmRequest, done, firm_view, posted, refusals_on, render_form
from timeentries.approvals import queries, setup
from timeentries.approvals.forms import ChainForm, TeamForm, TimeSettingsForm


@firm_view(Permission.MANAGE_FIRM, FORM)
def time_settings(request: FirmRequest) -> HttpResponse:
    form = TimeSettingsForm(posted(request), firm=request.firm, today=request.today)
    if form.is_valid():
        with refusals_on(form), transaction.atomic():
            required = form.cleaned_data.pop("approvals_required")
            setup.set_approvals_required(actor=request.member, required=required)
            update_firm(actor=request.member, **form.cleaned_data)
            return done(request, request.path, "Settings saved.")
    return render_form(request, "settings/time.html", {"form": form})


@firm_view(Permission.MANAGE_FIRM)
def chains(request: FirmRequest) -> HttpResponse:
    actor = request.member
    context = {"chains": queries.chains_of(actor), "teams": queries.teams_with_members(actor)}
    return render(request, "approvals/chains.html", context)


@firm_view(Permission.MANAGE_FIRM, FORM)
def edit_chain(request: FirmRequest, chain_id: int | None = None) -> HttpResponse:
    actor = request.member
    chain = None if chain_id is None else find(queries.chains_of(actor), pk=chain_id)
    form = ChainForm(posted(request), actor=actor, chain=chain)
    if form.is_valid():
        with refusals_on(form):
            setup.set_chain(actor=actor, subject=form.subject(), levels=form.levels())
            return _saved(request, "Chain saved. It applies to weeks that are submitted from now on.")
    return render_form(request, "approvals/chain_form.html", {"form": form, "chain": chain})


@firm_view(Permission.MANAGE_FIRM, FORM)
def edit_team(request: FirmRequest, team_id: int | None = None) -> HttpResponse:
    actor = request.member
    team = None if team_id is None else find(queries.teams_of(actor), pk=team_id)
    form = TeamForm(posted(request), actor=actor, team=team)
    if form.is_valid():
        with refusals_on(form):
            return _saved(
                request, f"Saved {setup.save_team(actor=actor, team_id=team_id, **form.cleaned_data)}."
            )
    return render_form(request, "approvals/team_form.html", {"form": form, "team": team})


@firm_view(Permission.MANAGE_FIRM, FORM)
def delete_chain(request: FirmRequest, chain_id: int) -> HttpResponse:
    chain = find(queries.chains_of(request.member), pk=chain_id)
    return _delete(
        request,
        f"Delete this chain ({chain})?",
        "The next most specific chain takes over.",
        lambda: setup.delete_chain(actor=request.member, chain_id=chain_id),
    )


@firm_view(Permission.MANAGE_FIRM, FORM)
def delete_team(request: FirmRequest, team_id: int) -> HttpResponse:
    team = find(queries.teams_of(request.member), pk=team_id)
    return _delete(
        request,
        f"Delete the team {team}?",
        "Its chain goes too. Its members and their time stay.",
        lambda: setup.delete_team(actor=request.member, team_id=team_id),
    )


def _delete(request: FirmRequest, title: str, message: str, delete: Callable[[], None]) -> HttpResponse:
    if request.method == "POST":
        delete()
        return _saved(request, "Deleted.")
    context = {
        "title": title,
        "message": f"{message} Weeks that are already submitted keep their approvers.",
        "action": "Delete",
        "danger": True,
        "cancel_url": request.firm.url("approvals:chains"),
    }
    return render(request, "components/confirm.html", context)


def _saved(request: FirmRequest, message: str) -> HttpResponse:
    return done(request, request.firm.url("approvals:chains"), message)
