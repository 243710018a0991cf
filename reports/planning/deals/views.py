from django.http import HttpResponse
from django.shortcuts import render

from invup.db.finding import find
from invup.roles import Permission
from invup.text import formats
from invup.web.views import (
    FORM,
    POST,
    FirmRequest,
    done,
    done_in_place,
    firm_view,
    page_of,
    posted,
    refusals_on,
    render_form,
)
from rates.queries import clients_of
from reports.planning.deals import services
from reports.planning.deals.forms import DealForm, WinForm
from reports.planning.deals.models import Deal
from reports.planning.deals.queries import deals_for, planned_seconds, projections_of

ON_THE_CLIENT_PAGE = 10


@firm_view(Permission.INVOICE)
def deal_list(request: FirmRequest, client_id: int) -> HttpResponse:
    """The latest as a card on the client's page, and all as a page of their own."""
    actor = request.member
    client = find(clients_of(actor), pk=client_id)
    deals = deals_for(actor).filter(client=client)
    embedded = bool(request.htmx) and "page" not in request.GET
    page = page_of(request, deals, ON_THE_CLIENT_PAGE) if embedded else page_of(request, deals)
    projections = projections_of(actor, list(page), request.today)
    rows = [(deal, planned_seconds(deal), projections.get(deal.pk)) for deal in page]
    context = {"client": client, "page": page, "rows": rows, "embedded": embedded}
    return render(request, "deals/list.html#card" if request.htmx else "deals/list.html", context)


@firm_view(Permission.MANAGE_FIRM, FORM)
def create(request: FirmRequest, client_id: int) -> HttpResponse:
    client = find(clients_of(request.member), pk=client_id)
    form = DealForm(posted(request), actor=request.member, currency=client.currency)
    if form.is_valid():
        with refusals_on(form):
            return _changed(request, services.create_deal(actor=request.member, client=client, **form.values))
    return render_form(request, "deals/form.html", {"form": form, "client": client})


@firm_view(Permission.MANAGE_FIRM, FORM)
def edit(request: FirmRequest, deal_id: int) -> HttpResponse:
    deal = find(deals_for(request.member), pk=deal_id)
    services.check_open(deal)
    form = DealForm(posted(request), actor=request.member, currency=deal.currency, deal=deal)
    if form.is_valid():
        with refusals_on(form):
            return _changed(
                request, services.update_deal(actor=request.member, deal_id=deal_id, **form.values)
            )
    return render_form(request, "deals/form.html", {"form": form, "client": deal.client, "deal": deal})


@firm_view(Permission.MANAGE_FIRM, FORM)
def win(request: FirmRequest, deal_id: int) -> HttpResponse:
    deal = find(deals_for(request.member), pk=deal_id)
    form = WinForm(posted(request), deal=deal)
    if form.is_valid():
        with refusals_on(form):
            won = services.win_deal(
                actor=request.member, deal_id=deal_id, today=request.today, **form.cleaned_data
            )
            return done(
                request, request.firm.url("projects:show", won.project_id), f"{won} is now a project."
            )
    budget = "" if form.fields else f", with a budget of {formats.money(deal.money)}"
    context = {
        "form": form,
        "title": f"Mark {deal} as won?",
        "message": f"It becomes a project of {deal.client}{budget}.",
        "action": "Create the project",
        "cancel_url": _client_page(request, deal),
    }
    return render_form(request, "components/confirm.html", context)


@firm_view(Permission.MANAGE_FIRM, POST)
def lose(request: FirmRequest, deal_id: int) -> HttpResponse:
    deal = services.lose_deal(actor=request.member, deal_id=deal_id, today=request.today)
    return _changed(request, deal, "Lost")


@firm_view(Permission.MANAGE_FIRM, POST)
def reopen(request: FirmRequest, deal_id: int) -> HttpResponse:
    return _changed(request, services.reopen_deal(actor=request.member, deal_id=deal_id), "Reopened")


@firm_view(Permission.MANAGE_FIRM, FORM)
def delete(request: FirmRequest, deal_id: int) -> HttpResponse:
    deal = find(deals_for(request.member), pk=deal_id)
    if request.method == "POST":
        services.delete_deal(actor=request.member, deal_id=deal_id)
        return _changed(request, deal, "Deleted")
    context = {
        "title": f"Delete {deal}?",
        "message": "Its project and budget stay." if deal.project_id else "Its planned hours go with it.",
        "action": "Delete",
        "danger": True,
        "cancel_url": _client_page(request, deal),
    }
    return render(request, "components/confirm.html", context)


def _client_page(request: FirmRequest, deal: Deal) -> str:
    return request.firm.url("clients:show", deal.client_id)


def _changed(request: FirmRequest, deal: Deal, verb: str = "Saved") -> HttpResponse:
    return done_in_place(request, _client_page(request, deal), f"{verb} {deal}.", "deals-changed")
