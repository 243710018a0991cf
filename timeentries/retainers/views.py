from django.http import HttpResponse
from django.shortcuts import render

from invup.db.finding import find
from invup.roles import Permission
from invup.web.views import FirmRequest, firm_view
from timeentries.retainers.balances import balances_of
from timeentries.retainers.models import Pool
from timeentries.retainers.scope import pool_scopes

PERIODS_SHOWN = 24


@firm_view(Permission.INVOICE)
def balance(request: FirmRequest, pool_id: int) -> HttpResponse:
    pool = find(Pool.objects, firm=request.firm, pk=pool_id)
    scope = pool_scopes(request.firm, [pool.client_id])[pool]
    history = balances_of(request.firm, pool, scope, through=request.today)[::-1]
    current = next((each for each in history if each.period.first <= request.today <= each.period.last), None)
    context = {"pool": pool, "current": current, "history": history[:PERIODS_SHOWN]}
    return render(request, "retainers/balance.html", context)
