from typing import Any

from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import render

from invoicing.defaults import queries
from invoicing.defaults.models import Logo
from invoicing.invoices.models import Kind
from invoicing.invoices.numbering import series_for
from invoicing.setup import services, taxes
from invoicing.setup.forms import ClientTermsForm, EditTaxForm, SettingsForm, TaxForm
from invoicing.setup.logos import MAX_BYTES
from invup.db.finding import find
from invup.roles import Permission
from invup.web.views import FORM, FirmRequest, done, firm_view, posted, refusals_on, render_form
from rates.queries import clients_of, managerships_of
from timeentries.expenses.queries import expenses_for


@firm_view(Permission.MANAGE_FIRM, FORM)
def edit_settings(request: FirmRequest) -> HttpResponse:
    settings = queries.settings_of(request.firm)
    form = SettingsForm(
        posted(request),
        request.FILES or None,
        actor=request.member,
        tax_ids=settings.tax_ids,
        initial=vars(settings),
    )
    form.fit_to(request.firm, settings)
    if not (settings.with_receipts or expenses_for(request.member).filter(billable=True).exists()):
        del form.fields["with_receipts"]
    if not (settings.review_required or managerships_of(request.firm).exists()):
        del form.fields["review_required"]
    if form.is_valid():
        with refusals_on(form), transaction.atomic():
            _save_settings(request, **form.cleaned_data)
            return done(request, request.path, "Settings saved.")
    upcoming = [series_for(request.firm, kind, request.today).upcoming for kind in Kind]
    return render_form(
        request,
        "invoice_setup/settings.html",
        {"form": form, "logo_id": settings.logo_id, "upcoming": upcoming},
    )


def _save_settings(
    request: FirmRequest, logo: Any, remove_logo: bool, next_number: int | None, **values: Any
) -> None:
    services.update_settings(actor=request.member, **values)
    if next_number is not None:
        services.set_next_number(actor=request.member, number=next_number, on=request.today)
    if logo or remove_logo:
        services.set_logo(actor=request.member, content=logo and logo.read(MAX_BYTES + 1))


@firm_view(Permission.INVOICE)
def show_logo(request: FirmRequest, logo_id: int) -> HttpResponse:
    return HttpResponse(find(Logo.objects, firm=request.firm, pk=logo_id).png, content_type="image/png")


@firm_view(Permission.INVOICE, FORM)
def edit_client_terms(request: FirmRequest, client_id: int) -> HttpResponse:
    client = find(clients_of(request.member), pk=client_id)
    terms, back = queries.terms_for(request.firm, client), request.firm.url("clients:show", client_id)
    initial = vars(queries.own_terms_of(client))
    form = ClientTermsForm(posted(request), actor=request.member, tax_ids=terms.tax_ids, initial=initial)
    form.fields["terms_days"].widget.attrs["placeholder"] = terms.settings.terms_days
    if form.is_valid():
        with refusals_on(form):
            services.update_client_terms(actor=request.member, client_id=client_id, **form.cleaned_data)
            return done(request, back, "Invoice terms saved.")
    context = {"form": form, "title": f"Invoice terms of {client}", "action": "Save", "cancel_url": back}
    return render_form(request, "invoices/dialog.html", context)


@firm_view(Permission.INVOICE)
def list_taxes(request: FirmRequest) -> HttpResponse:
    context = {
        "taxes": queries.taxes_of(request.member),
        "defaults": queries.settings_of(request.firm).tax_ids,
    }
    return render(request, "invoice_setup/taxes.html", context)


@firm_view(Permission.INVOICE, FORM)
def edit_tax(request: FirmRequest, tax_id: int | None = None) -> HttpResponse:
    back = request.firm.url("taxes:list")
    tax = None if tax_id is None else find(queries.taxes_of(request.member), pk=tax_id)
    form = EditTaxForm(posted(request), initial=vars(tax)) if tax else TaxForm(posted(request))
    if form.is_valid():
        with refusals_on(form):
            if tax:
                taxes.update_tax(actor=request.member, tax_id=tax.pk, **form.cleaned_data)
            else:
                taxes.create_tax(actor=request.member, **form.cleaned_data)
            return done(request, back, "Tax saved.")
    context = {
        "form": form,
        "title": f"Edit {tax}" if tax else "Add a tax",
        "action": "Save",
        "cancel_url": back,
    }
    return render_form(request, "invoices/dialog.html", context)
