"""Pages that show contracts."""

from typing import Any

from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import render

from invoicing.billing.listing import ListedEntry
from invoicing.contracts import listing, queries
from invoicing.contracts.listing import ContractStatus, contracts_to_show
from invoicing.contracts.models import RunOutcome
from invoicing.contracts.preview import ContractPreview
from invoicing.invoices.queries import invoices_on
from invoicing.rules.grouping import PlannedLine
from invup.audit.queries import history_of
from invup.db.finding import find
from invup.roles import Permission
from invup.web.views import PAGE_SIZE, FirmRequest, firm_view, page_of
from rates.queries import clients_of
from timeentries.queries import entries_for

RUNS_PER_PAGE = 24
RECENT_EVENTS = 10


@firm_view(Permission.INVOICE)
def list_contracts(request: FirmRequest) -> HttpResponse:
    page = page_of(request, contracts_to_show(request.member).order_by("client__sort_name", "id"))
    context = {"page": page, "standings": [ContractStatus(contract, request.today) for contract in page]}
    return render(request, "contracts/list.html", context)


@firm_view(Permission.INVOICE)
def of_client(request: FirmRequest, client_id: int) -> HttpResponse:
    client = find(clients_of(request.member), pk=client_id)
    standings = [
        ContractStatus(each, request.today)
        for each in contracts_to_show(request.member).filter(client=client)
    ]
    standings.sort(key=lambda standing: standing.status == "ended")
    return render(request, "contracts/of_client.html", {"client": client, "standings": standings})


@firm_view(Permission.INVOICE)
def show(request: FirmRequest, contract_id: int) -> HttpResponse:
    contract = find(contracts_to_show(request.member), pk=contract_id)
    page = page_of(request, queries.runs_of(contract), RUNS_PER_PAGE)
    invoices = invoices_on(request.member, request.today).in_bulk([run.invoice_id for run in page])
    context = {
        "contract": contract,
        "standing": ContractStatus(contract, request.today),
        "page": page,
        "runs": [(run, invoices.get(run.invoice_id), queries.is_withdrawn(run)) for run in page],
        "has_billed": contract.runs.filter(outcome=RunOutcome.BILLED).exists(),
        "history": history_of(request.member, contract)[:RECENT_EVENTS],
    }
    return render(request, "contracts/show.html", context)


@firm_view(Permission.INVOICE)
def preview(request: FirmRequest, contract_id: int) -> HttpResponse:
    contract = find(queries.contracts_of(request.member), pk=contract_id)
    so_far, with_fees = listing.preview_so_far(contract, request.today)
    lines = {
        f"{each.row.pk if each.row else 0}.{place}": each.line for place, each in enumerate(so_far.lines)
    }
    with_time = [key for key, line in lines.items() if line.entries]
    opened = request.GET.get("open", with_time[0] if len(with_time) == 1 else "")
    context = {
        "contract": contract,
        "preview": so_far,
        "with_fees": with_fees,
        "page": page_of(request, list(lines.items())),
    }
    if opened in with_time:
        context |= {"opened": opened, **_inside(request, so_far, lines[opened])}
    return render(
        request, "contracts/preview.html" if request.htmx else "contracts/preview_page.html", context
    )


def _inside(request: FirmRequest, so_far: ContractPreview, line: PlannedLine) -> dict[str, Any]:
    shares = listing.member_shares(line.entries, so_far.names)
    context = {"shares": shares, "added": listing.seconds_added(line)}
    if chosen := next((share for share in shares if str(share.id) == request.GET.get("member")), None):
        page = Paginator(chosen.entries, PAGE_SIZE).get_page(request.GET.get("entries_page"))
        stored = entries_for(request.member).select_related("project").in_bulk([each.id for each in page])
        entries = [
            (ListedEntry(stored[each.id], each, True, []), listing.source_in_words(each))
            for each in page
            if each.id in stored
        ]
        context |= {"chosen": chosen.id, "entries_page": page, "entries": entries}
    return context
