from typing import Any

from django.http import HttpResponse
from django.shortcuts import render

from invoicing.closed_months.queries import check_open
from invoicing.credits.forms import CreditForm, ReleaseCreditedForm
from invoicing.credits.preview import check_creditable, open_lines, preview_credit
from invoicing.credits.releasing import release_credited_time
from invoicing.credits.services import check_date, credit_invoice
from invoicing.documents.unprintable import unprintable_in_credit
from invoicing.invoices.models import Invoice
from invoicing.invoices.queries import (
    freed_by,
    item_links_of,
    items_freed_by,
    links_of,
    releasable_items,
    releasable_links,
)
from invoicing.pages.action_views import back_to, dialog, invoice_of
from invup.db.finding import find
from invup.roles import Permission
from invup.web.views import FORM, FirmRequest, firm_view, page_of, posted, refusals_on

ENTRIES_PER_PAGE = 200


@firm_view(Permission.INVOICE, FORM)
def create(request: FirmRequest, invoice_id: int) -> HttpResponse:
    """A post previews the credit note, unless it comes from the button that states its total."""
    invoice = invoice_of(request, invoice_id)
    check_creditable(invoice)
    usual_day = max(request.today, invoice.issued_on or request.today)
    form = CreditForm(
        posted(request) or {"what": "rest", "issued_on": usual_day},
        currency=invoice.currency,
    )
    if not request.htmx and item_links_of(invoice).exists():
        form.fields["release"].label = "Make the credited time, milestones and expenses billable again"
    context: dict[str, Any] = {"invoice": invoice, "form": form}
    if form.is_valid() and form.cleaned_data["expected_total"] is not None:
        values = {
            name: form.cleaned_data[name] for name in ("issued_on", "reason", "unlock", "expected_total")
        }
        credit = form.credit
        with refusals_on(form):
            note = credit_invoice(
                actor=request.member, invoice_id=invoice_id, credit=credit, today=request.today, **values
            )
            return back_to(request, note, f"{note} issued.")
    if form.is_valid():
        with refusals_on(form):
            check_date(invoice, form.cleaned_data["issued_on"], request.today)
            check_open(request.firm, form.cleaned_data["issued_on"], field="issued_on")
            context["preview"] = preview = preview_credit(invoice, form.credit)
            names = [part.name for part in preview.plan.parts]
            context["unprintable"] = unprintable_in_credit(names, form.cleaned_data["reason"])
            context["freed"] = freed_by(preview.links, invoice.currency) if form.credit.release else None
            context["items"] = items_freed_by(preview.items) if form.credit.release else ""
    status = 422 if form.errors and request.method == "POST" else 200
    if request.htmx:
        return render(request, "credits/create.html#preview", context, status=status)
    return render(request, "credits/create.html", context | _choices(invoice, form), status=status)


def _choices(invoice: Invoice, form: CreditForm) -> dict[str, Any]:
    ticked = links_of(invoice).filter(credited_by=None, entry__any=form.cleaned_data.get("entries", ()))
    return {
        "lines": open_lines(invoice),
        "ticked_lines": form.cleaned_data.get("lines", ()),
        "ticked": ticked,
        "bills_work": links_of(invoice).exists() or item_links_of(invoice).exists(),
    }


@firm_view(Permission.INVOICE)
def entries(request: FirmRequest, invoice_id: int, line_id: int) -> HttpResponse:
    invoice = invoice_of(request, invoice_id)
    links = links_of(invoice).filter(line=find(invoice.lines, pk=line_id), credited_by=None)
    return render(request, "credits/entries.html", {"page": page_of(request, links, ENTRIES_PER_PAGE)})


@firm_view(Permission.INVOICE, FORM)
def release(request: FirmRequest, invoice_id: int) -> HttpResponse:
    document = invoice_of(request, invoice_id)
    links = releasable_links(document)
    freed = freed_by(links, document.currency)
    form = ReleaseCreditedForm(posted(request), entries=freed.entries)
    if form.is_valid():
        with refusals_on(form):
            release_credited_time(actor=request.member, invoice_id=invoice_id, **form.cleaned_data)
            return back_to(request, document, "The credited time is released.")
    items = releasable_items(document)
    context = {"freed": freed, "items": items_freed_by(items), "held": links.count() + items.count()}
    return dialog(request, document, "release_credited", form=form, **context)
