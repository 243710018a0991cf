from typing import Any

from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import render
from django_htmx.http import replace_url

from invoicing.billing.listing import list_entries, list_lines
from invoicing.billing.preview import Share, preview_invoice
from invoicing.billing.selection import Selection
from invoicing.billing.services import create_invoice
from invoicing.contracts.assignment import shares_of_contracts
from invoicing.unbilled.clients import value_by_client
from invoicing.wizard.forms import MAX_LEFT_OUT, CreateForm, SelectionForm, join_ids
from invup.db.finding import find
from invup.roles import Permission
from invup.web.views import FORM, FirmRequest, done, firm_view, page_of, posted, refusals_on
from rates.queries import clients_of
from timeentries.expenses.prices import unpriced_expenses

LINES_PER_PAGE = ENTRIES_PER_PAGE = 100
# Where the user is in the preview, as opposed to what it bills.
_POSITION = ("page", "open", "entries_page")


@firm_view(Permission.INVOICE)
def choose_client(request: FirmRequest) -> HttpResponse:
    context = {
        "unbilled": value_by_client(request.member, request.today),
        "unpriced": unpriced_expenses(request.member),
        "clients": clients_of(request.member).filter(archived=False),
    }
    return render(request, "wizard/clients.html", context)


@firm_view(Permission.INVOICE, FORM)
def review(request: FirmRequest, client_id: int) -> HttpResponse:
    client = find(clients_of(request.member), pk=client_id)
    form = SelectionForm(request.GET, actor=request.member, client=client, today=request.today)
    create_form = CreateForm(posted(request))
    if form.is_valid() and create_form.is_valid():
        with refusals_on(create_form):
            invoice = create_invoice(
                actor=request.member, selection=form.selection, **create_form.cleaned_data
            )
            return done(request, request.firm.url("invoices:show", invoice.pk), "Draft created.")

    context = {"client": client, "form": form, "refused": create_form, "create_form": CreateForm()}
    if form.is_valid():
        context |= _preview(request, form)
    if not request.htmx:
        context["unpriced"] = unpriced_expenses(request.member, client_id)
    template = "wizard/update.html" if request.htmx else "wizard/review.html"
    response = render(request, template, context, status=422 if form.errors or create_form.errors else 200)
    if request.htmx and form.is_valid():
        replace_url(response, str(context["here"]))
    return response


def _preview(request: FirmRequest, form: SelectionForm) -> dict[str, Any]:
    selection = form.selection
    preview = preview_invoice(request.member, selection)
    lines = list_lines(request.member, selection, preview)
    page = page_of(request, lines, LINES_PER_PAGE)
    query = form.as_query()
    query.update({name: request.GET[name] for name in _POSITION if request.GET.get(name)})
    context = {
        "selection": selection,
        "preview": preview,
        "page": page,
        "query": query,
        "here": f"{request.path}?{query.urlencode()}",
        "skip": join_ids(selection.left_out_ids),
        "skip_items": join_ids(selection.left_out_items),
        "item_options": form.item_options([item for line in lines for item in line.offered.items]),
        "of_contracts": [
            (standing, share, _skip_with(selection, share))
            for standing, share in shares_of_contracts(request.firm, form.standings, preview.entries)
        ],
    }
    if opened := next((line for line in page if line.offered.key == query.get("open")), None):
        entries_page = Paginator(opened.offered.entries, ENTRIES_PER_PAGE).get_page(query.get("entries_page"))
        entries = list_entries(request.member, selection, list(entries_page))
        context |= {"opened": opened.offered.key, "entries_page": entries_page, "entries": entries}
    return context


def _skip_with(selection: Selection, share: Share) -> str:
    """The `skip` that also unticks these entries. Empty when they are too many."""
    ids = selection.left_out_ids | {entry.id for entry in share.entries}
    return join_ids(ids) if len(ids) <= MAX_LEFT_OUT else ""
