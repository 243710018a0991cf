"""Dialogs and edits that change an invoice."""

from typing import Any

from django.http import HttpResponse
from django.shortcuts import render

from invoicing.documents.queries import einvoice_of
from invoicing.documents.unprintable import unprintable_in
from invoicing.invoices import drafts, queries
from invoicing.invoices.approval import why_not_approved
from invoicing.invoices.letterhead import letterhead_of
from invoicing.invoices.models import Invoice
from invoicing.invoices.national_tax import NationalTaxes
from invoicing.invoices.warnings import discount_warning
from invoicing.issuing import services
from invoicing.pages.deposit_cards import deposits_on
from invoicing.pages.forms import (
    DetailsForm,
    EditLineForm,
    InPlaceLineForm,
    IssueForm,
    LineForm,
    NewInvoiceForm,
    ReleaseForm,
    VoidForm,
)
from invoicing.pages.views import summary_of
from invup.db.finding import find
from invup.roles import Permission
from invup.text.strings import count_of
from invup.web.fields import follow_today
from invup.web.views import FORM, FirmRequest, done, firm_view, posted, refusals_on, render_form


def invoice_of(request: FirmRequest, invoice_id: int) -> Invoice:
    return find(queries.invoices_for(request.member), pk=invoice_id)


def back_to(request: FirmRequest, invoice: Invoice, message: str = "") -> HttpResponse:
    return done(request, request.firm.url("invoices:show", invoice.pk), message)


def dialog(request: FirmRequest, invoice: Invoice, template: str = "dialog", **context: Any) -> HttpResponse:
    context |= {"invoice": invoice, "cancel_url": request.firm.url("invoices:show", invoice.pk)}
    return render_form(request, f"invoices/{template}.html", context)


@firm_view(Permission.INVOICE, FORM)
def create_empty(request: FirmRequest) -> HttpResponse:
    form = NewInvoiceForm(posted(request), actor=request.member)
    if form.is_valid():
        client, currency = form.cleaned_data["client"], form.cleaned_data["currency"]
        return back_to(
            request, drafts.create_empty_draft(actor=request.member, client_id=client.pk, currency=currency)
        )
    context = {"form": form, "title": "Invoice without time", "action": "Create draft"}
    return render_form(
        request, "invoices/dialog.html", context | {"cancel_url": request.firm.url("invoices:list")}
    )


@firm_view(Permission.INVOICE, FORM)
def edit_details(request: FirmRequest, invoice_id: int) -> HttpResponse:
    invoice = invoice_of(request, invoice_id)
    in_use = {line.tax_ids for line in invoice.lines.filter(deducts=None).only("invoice", "tax1", "tax2")}
    form = DetailsForm(posted(request), actor=request.member, invoice=invoice, in_use=in_use)
    if form.is_valid():
        with refusals_on(form):
            drafts.edit_draft(actor=request.member, invoice_id=invoice_id, **form.cleaned_data)
            return back_to(request, invoice)
    return dialog(request, invoice, form=form, title="Taxes, discount and details", action="Save")


@firm_view(Permission.INVOICE, FORM)
def add_line(request: FirmRequest, invoice_id: int) -> HttpResponse:
    invoice = invoice_of(request, invoice_id)
    form = LineForm(posted(request), actor=request.member, tax_ids=queries.usual_tax_ids(invoice), initial={})
    form.price_in(invoice.currency)
    form.offer_projects(invoice)
    if form.is_valid():
        with refusals_on(form):
            drafts.add_line(actor=request.member, invoice_id=invoice_id, **form.cleaned_data)
            return back_to(request, invoice)
    return dialog(request, invoice, form=form, title="Add a line", action="Add line")


@firm_view(Permission.INVOICE, FORM)
def edit_line(request: FirmRequest, invoice_id: int, line_id: int) -> HttpResponse:
    invoice = invoice_of(request, invoice_id)
    line = find(invoice.lines, pk=line_id)
    in_place = request.htmx.trigger == f"line-{line_id}"
    form = (
        InPlaceLineForm(request.POST, initial=vars(line))
        if in_place
        else EditLineForm(posted(request), actor=request.member, tax_ids=line.tax_ids, initial=vars(line))
    )
    form.price_in(invoice.currency)
    if isinstance(form, LineForm) and queries.is_typed(line):
        form.offer_projects(invoice, line.project_id)
    if form.is_valid():
        with refusals_on(form):
            line = drafts.edit_line(
                actor=request.member, invoice_id=invoice_id, line_id=line_id, **form.cleaned_data
            )
            if not in_place:
                return back_to(request, invoice)
    if not in_place:
        return dialog(request, invoice, form=form, title="Edit the line", action="Save")
    context = {"line": line, "form": form} | summary_of(request, invoice_of(request, invoice_id))
    return render(request, "invoices/line_saved.html", context, status=422 if form.errors else 200)


@firm_view(Permission.INVOICE, FORM)
def delete_line(request: FirmRequest, invoice_id: int, line_id: int) -> HttpResponse:
    invoice = invoice_of(request, invoice_id)
    line = find(invoice.lines, pk=line_id)
    freed = queries.freed_by(line.links.all(), invoice.currency)
    form = ReleaseForm(posted(request), entries=freed.entries)
    if form.is_valid():
        with refusals_on(form):
            drafts.delete_line(
                actor=request.member, invoice_id=invoice_id, line_id=line_id, **form.cleaned_data
            )
            return back_to(request, invoice, "Line removed.")
    title = f"Remove “{line.title}”?"
    context = {"form": form, "freed": freed, "items": queries.items_freed_by(line.item_links.all())}
    return dialog(request, invoice, "release", title=title, action="Remove line", **context)


@firm_view(Permission.INVOICE, FORM)
def delete_draft(request: FirmRequest, invoice_id: int) -> HttpResponse:
    invoice = invoice_of(request, invoice_id)
    freed = queries.freed_by(queries.links_of(invoice), invoice.currency)
    form = ReleaseForm(posted(request), entries=freed.entries)
    if form.is_valid():
        with refusals_on(form):
            drafts.delete_draft(actor=request.member, invoice_id=invoice_id, **form.cleaned_data)
            return done(request, request.firm.url("invoices:list"), "Draft deleted.")
    items = queries.items_freed_by(queries.item_links_of(invoice))
    context = {"form": form, "freed": freed, "items": items, "run": invoice.runs.first()}
    return dialog(request, invoice, "release", title="Delete this draft?", action="Delete draft", **context)


@firm_view(Permission.INVOICE, FORM)
def issue(request: FirmRequest, invoice_id: int) -> HttpResponse:
    invoice = invoice_of(request, invoice_id)
    warning = discount_warning(invoice)
    form = IssueForm(posted(request), is_all_discount=bool(warning), initial={"issued_on": request.today})
    follow_today(form.fields["issued_on"])
    form.fields["due_on"].help_text = f"If empty, {count_of(invoice.terms_days, 'day')} later."
    day = form.cleaned_data["issued_on"] if form.is_valid() else request.today
    no_rate = (
        NationalTaxes(request.firm, day).warning(invoice, invoice.taxes.all()) if invoice.is_draft else ""
    )
    if form.is_valid() and not form.cleaned_data.pop("without_national_tax") and no_rate:
        form.add_error("without_national_tax", "Tick this, or add the exchange rate first.")
    if form.is_valid():
        form.cleaned_data.pop("gives_all_away", None)
        with refusals_on(form):
            invoice = services.issue_invoice(actor=request.member, invoice_id=invoice_id, **form.cleaned_data)
            return back_to(request, invoice, f"{invoice} issued.")
    context: dict[str, Any] = {
        "discount_warning": warning,
        "unprintable": unprintable_in(invoice),
        "national_tax_warning": no_rate,
        "not_approved": not form.errors and why_not_approved(invoice),
    }
    context |= deposits_on(invoice) | {"einvoice": einvoice_of(invoice)}
    return dialog(request, invoice, "issue", form=form, letterhead=letterhead_of(invoice), **context)


@firm_view(Permission.INVOICE, FORM)
def void(request: FirmRequest, invoice_id: int) -> HttpResponse:
    invoice = invoice_of(request, invoice_id)
    freed = queries.freed_by(queries.links_of(invoice), invoice.currency)
    form = VoidForm(posted(request), entries=freed.entries, today=request.today)
    if form.is_valid():
        with refusals_on(form):
            services.void_invoice(
                actor=request.member, invoice_id=invoice_id, today=request.today, **form.cleaned_data
            )
            return back_to(request, invoice, f"{invoice} is void.")
    items = queries.items_freed_by(queries.item_links_of(invoice))
    context = {"form": form, "freed": freed, "items": items, "run": invoice.runs.first()}
    return dialog(request, invoice, "release", title=f"Void {invoice}?", action="Void invoice", **context)
