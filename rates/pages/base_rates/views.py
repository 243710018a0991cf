from typing import Any

from django.http import HttpResponse
from django.shortcuts import render

from invup.db.finding import find
from invup.firms.queries import members_of
from invup.models import Member
from invup.roles import Permission
from invup.web.views import FORM, PAGE_SIZE, FirmRequest, firm_view, posted
from rates.chain import Source
from rates.pages.base_rates.forms import BaseRateSheet
from rates.pages.matrix.queries import lines_of, narrowed, rates_of
from rates.pages.rate_forms.views import sheet_page

PANEL = "rates/member.html#panel"


@firm_view(Permission.SET_RATES, FORM)
def firm_rate(request: FirmRequest) -> HttpResponse:
    sheet = BaseRateSheet(posted(request), actor=request.member, today=request.today)
    return sheet_page(request, sheet, "rates/firm.html", {}, back=request.firm.url("rates:list"))


@firm_view(Permission.SET_RATES, FORM)
def member_panel(request: FirmRequest, member_id: int) -> HttpResponse:
    member = find(members_of(request.member), pk=member_id)

    def sheet(data: Any) -> BaseRateSheet:
        return BaseRateSheet(data, actor=request.member, today=request.today, member=member)

    def redrawn() -> HttpResponse:
        return render(request, PANEL, {"form": sheet(None), **_history(request, member)})

    template, redraw = (PANEL, redrawn) if request.htmx else ("rates/member.html", None)
    return sheet_page(request, sheet(posted(request)), template, _history(request, member), redraw=redraw)


def _history(request: FirmRequest, member: Member) -> dict[str, Any]:
    rates = narrowed(rates_of(request.member), {"member": member, "level": Source.MEMBER})
    return {"member": member, "lines": lines_of(request.member, list(rates[:PAGE_SIZE]), request.today)}
