from typing import Any

from django.http import HttpResponse
from django.shortcuts import render

from invoicing.rate_effect.views import effect_context
from invoicing.rate_rises.forms import RiseForm
from invoicing.rate_rises.queries import candidates
from invoicing.rate_rises.services import check_can_take_back, take_back_rise
from invup.db.finding import find
from invup.refusals import Refusal
from invup.roles import Permission
from invup.web.views import FORM, FirmRequest, done, firm_view, page_of, posted, refusals_on
from rates.editing.proposals import Proposal
from rates.editing.rise_services import changes_undoing, fingerprint_of, plan_rise, raise_rates, rises_of
from rates.pages.matrix.forms import FilterForm
from rates.pages.matrix.queries import currencies_of

RISES_ON_A_PAGE = 10


@firm_view(Permission.SET_RATES, FORM)
def create(request: FirmRequest) -> HttpResponse:
    """Only the button under the preview posts `shown`. Any other post brings the preview up to date."""
    actor, form = request.member, RiseForm(posted(request), today=request.today)
    filters = FilterForm(request.POST or request.GET, actor=actor, currencies=currencies_of(request.firm))
    listed = candidates(actor, filters.cleaned_data, form.day) if form.day and filters.is_valid() else []
    chosen = {each.rate.pk for each in listed if not each.obstacle} - form.left_out
    is_saving, new_rates = "shown" in request.POST, {}
    context: dict[str, Any] = {"form": form, "filters": filters, "chosen": chosen}
    if form.is_valid() and (is_saving or (form.has_a_size and chosen)):
        with refusals_on(form):
            planned = plan_rise(actor, chosen, form.rise())
            if is_saving:
                with refusals_on(form):
                    shown = request.POST["shown"]
                    rise = raise_rates(actor=actor, rate_ids=chosen, rise=form.rise(), shown=shown)
                    return done(request, request.firm.url("rises:list"), f"Raised rates by {rise}.")
            new_rates = {each.row.id: each.new_rate for each in planned}
            if changes := [each.change for each in planned if each.change]:
                context |= {"changing": len(changes), "shown": fingerprint_of(planned)}
                context |= effect_context(request, Proposal(changes))
    context["rows"] = [(each, new_rates.get(each.rate.pk)) for each in listed]
    template = "rate_rises/create.html#preview" if request.htmx else "rate_rises/create.html"
    return render(request, template, context, status=422 if is_saving else 200)


@firm_view(Permission.SET_RATES)
def rise_list(request: FirmRequest) -> HttpResponse:
    page = page_of(request, rises_of(request.member), RISES_ON_A_PAGE)
    return render(request, "rate_rises/list.html", {"page": page})


@firm_view(Permission.SET_RATES, FORM)
def take_back(request: FirmRequest, rise_id: int) -> HttpResponse:
    rise, back = find(rises_of(request.member), pk=rise_id), request.firm.url("rises:list")
    if request.method == "POST":
        take_back_rise(actor=request.member, rise_id=rise_id)
        return done(request, back, f"Took back the rise of {rise}.")
    context: dict[str, Any] = {"rise": rise, "back": back}
    try:
        check_can_take_back(request.member, rise)
    except Refusal as refusal:
        context["refusal"] = refusal.message
    else:
        context |= effect_context(request, Proposal(changes_undoing(rise)))
    return render(request, "rate_rises/take_back.html", context)
