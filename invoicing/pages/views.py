"""Pages that show invoices."""

from typing import Any

from django.db.models import Prefetch, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from invoicing.billing.queries import invoices_holding
from invoicing.documents.queries import einvoice_of
from invoicing.documents.unprintable import unprintable_in
from invoicing.invoices import queries
from invoicing.invoices.deposit_balances import balances_of, standing_deposits
from invoicing.invoices.letterhead import letterhead_of
from invoicing.invoices.models import Invoice, Line, Status
from invoicing.invoices.national_tax import NationalTaxes
from invoicing.invoices.warnings import discount_warning
from invoicing.issuing.services import why_not_voidable
from invoicing.pages.deposit_cards import deposits_on
from invoicing.pages.forms import TABS, InvoiceFilterForm
from invoicing.review.queries import reviews_of, written_down
from invoicing.sending.queries import sending_of
from invoicing.unbilled.clients import value_by_client
from invup.audit.queries import history_of
from invup.db.finding import find
from invup.money import sum_by_currency
from invup.roles import Permission
from invup.web.views import FirmRequest, firm_view, page_of
from rates.queries import clients_of
from timeentries.expenses.queries import expenses_for, with_details
from timeentries.queries import entries_for

LINES_PER_PAGE = 500
RECENT_INVOICES = 10
RECENT_EVENTS = 50


@firm_view(Permission.INVOICE)
def list_invoices(request: FirmRequest) -> HttpResponse:
    form = InvoiceFilterForm(request.GET, actor=request.member)
    invoices = form.narrow(queries.invoices_on(request.member, request.today))
    context = {
        "form": form,
        "statuses": TABS.items(),
        "page": page_of(request, invoices),
        "totals": queries.sums_by_currency(invoices.exclude(status=Status.DRAFT)),
        "draft_totals": queries.sums_by_currency(invoices.filter(status=Status.DRAFT)),
    }
    return render(request, "invoices/list.html", context, status=422 if form.errors else 200)


@firm_view(Permission.INVOICE)
def show(request: FirmRequest, invoice_id: int) -> HttpResponse:
    invoice = find(queries.invoices_on(request.member, request.today), pk=invoice_id)
    credit_notes = invoice.credit_notes.order_by("id")
    context = {
        **paper_of(request, invoice, queries.with_item_sources(queries.lines_of(invoice))),
        "sending": sending_of(invoice),
        "run": invoice.runs.select_related("contract").first(),
        "credit_notes": credit_notes,
        "can_release": (invoice.is_credit_note or credit_notes)
        and (queries.releasable_links(invoice).exists() or queries.releasable_items(invoice).exists()),
        "on_account": (invoice.is_draft or invoice.is_owed) and queries.on_account_for(invoice),
        "can_void": not why_not_voidable(invoice, credit_notes),
    }
    return render(request, "invoices/show.html", context | summary_of(request, invoice))


def paper_of(request: HttpRequest, invoice: Invoice, lines: QuerySet[Line]) -> dict[str, Any]:
    return {
        "page": page_of(request, lines, LINES_PER_PAGE),
        "mixed_taxes": invoice.lines.values("tax1", "tax2").distinct().count() > 1,
        "letterhead": letterhead_of(invoice),
    }


def summary_of(request: FirmRequest, invoice: Invoice) -> dict[str, Any]:
    """What changes around the lines when one of them does."""
    taxes, national = list(invoice.taxes.all()), NationalTaxes(request.firm, request.today)
    stated = national.of(invoice, taxes)
    return {
        "invoice": invoice,
        "discount_warning": invoice.is_draft and discount_warning(invoice),
        "taxes": taxes,
        "national_tax": stated and stated.sentence(invoice.currency),
        "national_tax_warning": national.warning(invoice, taxes),
        "time": queries.whole_time(queries.links_of(invoice), invoice.currency),
        "einvoice": einvoice_of(invoice),
        "unprintable": unprintable_in(invoice),
        "reviews": reviews_of(invoice) if invoice.has_review else (),
        "write_down": invoice.has_review and written_down(invoice, queries.links_of(invoice)),
        "history": history_of(request.member, invoice)[:RECENT_EVENTS],
        **deposits_on(invoice),
    }


@firm_view(Permission.INVOICE)
def line_entries(request: FirmRequest, invoice_id: int, line_id: int) -> HttpResponse:
    invoice = find(queries.invoices_for(request.member), pk=invoice_id)
    line = find(invoice.lines, pk=line_id)
    links = queries.links_of(invoice).filter(line=line).select_related("credited_by")
    context = {
        "invoice": invoice,
        "line": line,
        "page": page_of(request, queries.with_included_part(links), 100),
        "time": queries.linked_time(links, invoice.currency),
        "unconverted": line.source_currency and queries.linked_time(links, line.source_currency),
    }
    return render(request, "invoices/line_entries.html", context)


@firm_view(Permission.INVOICE)
def line_items(request: FirmRequest, invoice_id: int, line_id: int) -> HttpResponse:
    invoice = find(queries.invoices_for(request.member), pk=invoice_id)
    line = find(invoice.lines, pk=line_id)
    links = queries.item_links_of(invoice).filter(line=line)
    expenses = Prefetch("expense", with_details(expenses_for(request.member)))
    context = {
        "line": line,
        "page": page_of(request, links.select_related("credited_by").prefetch_related(expenses), 100),
        "totals": sum_by_currency(link.money for link in links),
    }
    return render(request, "invoices/line_items.html", context)


@firm_view(Permission.INVOICE)
def of_client(request: FirmRequest, client_id: int) -> HttpResponse:
    client = find(clients_of(request.member), pk=client_id)
    context = {
        "client": client,
        "invoices": queries.invoices_on(request.member, request.today).filter(client=client)[
            :RECENT_INVOICES
        ],
        "on_account": queries.on_account_of(client),
        "deposits": [
            each for each in balances_of(standing_deposits(client.firm_id, [client.pk])) if each.left
        ],
        "unbilled": next(iter(value_by_client(request.member, request.today, client.pk)), None),
    }
    return render(request, "invoices/of_client.html", context)


@firm_view(Permission.INVOICE)
def of_entry(request: FirmRequest, entry_id: int) -> HttpResponse:
    entry = find(entries_for(request.member), pk=entry_id)
    return render(
        request, "invoices/of_entry.html", {"links": queries.links_to_entry(request.member, entry.pk)}
    )


@firm_view(Permission.INVOICE)
def marks(request: FirmRequest) -> HttpResponse:
    """Turns the "Invoiced" badges of a list of entries into links."""
    ids = [int(text) for text in request.GET.getlist("entry") if text.isdecimal() and len(text) < 19]
    return render(request, "invoices/marks.html", {"holders": invoices_holding(request.member, ids)})
