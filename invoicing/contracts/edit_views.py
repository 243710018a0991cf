"""Pages that write a contract and its rows."""

from datetime import date

from django import forms
from django.http import HttpResponse

from invoicing.contracts import services
from invoicing.contracts.forms import (
    EditContractForm,
    NewContractForm,
    RowForm,
    ask_from_which_period,
)
from invoicing.contracts.history import timeline_of
from invoicing.contracts.listing import ContractStatus, contracts_to_show
from invoicing.contracts.models import Contract, ContractRow
from invoicing.contracts.queries import contracts_of
from invoicing.products.models import Calculation
from invup.db.finding import find
from invup.roles import Permission
from invup.web.views import FORM, POST, FirmRequest, done, firm_view, posted, refusals_on, render_form
from rates.queries import clients_of
from timeentries.retainers.models import Frequency


@firm_view(Permission.INVOICE, FORM)
def create(request: FirmRequest, client_id: int) -> HttpResponse:
    client = find(clients_of(request.member), pk=client_id)
    usual = Contract(
        client=client,
        currency=client.currency,
        frequency=Frequency.MONTHLY,
        starts_on=request.today.replace(day=1),
    )
    form = NewContractForm(posted(request), actor=request.member, contract=usual)
    if form.is_valid():
        with refusals_on(form):
            contract = services.create_contract(actor=request.member, client_id=client.pk, **form.values)
            return done(request, request.firm.url("contracts:show", contract.pk), "Contract added.")
    context = {"form": form, "client": client, "back": request.firm.url("clients:show", client.pk)}
    return render_form(request, "contracts/create.html", context)


@firm_view(Permission.INVOICE, FORM)
def edit(request: FirmRequest, contract_id: int) -> HttpResponse:
    contract = find(contracts_of(request.member), pk=contract_id)
    form, back = (
        EditContractForm(posted(request), initial=vars(contract)),
        request.firm.url("contracts:show", contract_id),
    )
    if contract.runs.exists():
        form.fix_schedule()
    if form.is_valid():
        with refusals_on(form):
            services.update_contract(actor=request.member, contract_id=contract.pk, **form.cleaned_data)
            return done(request, back, "Contract saved.")
    context = {"form": form, "title": f"Edit {contract}", "action": "Save", "cancel_url": back}
    return render_form(request, "invoices/dialog.html", context)


@firm_view(Permission.INVOICE, FORM)
def edit_row(request: FirmRequest, contract_id: int, row_id: int | None = None) -> HttpResponse:
    contract = find(contracts_of(request.member), pk=contract_id)
    row = ContractRow(contract=contract) if row_id is None else find(contract.rows, pk=row_id)
    form, back = (
        RowForm(posted(request), actor=request.member, row=row),
        request.firm.url("contracts:show", contract_id),
    )
    ask_from_which_period(
        form, contract, request.today, timeline_of(row).latest.since if row.pk else date.min
    )
    if form.is_valid():
        with refusals_on(form):
            services.save_row(actor=request.member, contract_id=contract.pk, row_id=row_id, **form.row_values)
            return done(request, back, "Row saved.")
    return render_form(request, "contracts/row.html", {"form": form, "row": row, "back": back})


@firm_view(Permission.INVOICE, POST)
def move_row_up(request: FirmRequest, contract_id: int, row_id: int) -> HttpResponse:
    services.move_row_up(actor=request.member, contract_id=contract_id, row_id=row_id)
    return done(request, request.firm.url("contracts:show", contract_id))


@firm_view(Permission.INVOICE, FORM)
def remove_row(request: FirmRequest, contract_id: int, row_id: int) -> HttpResponse:
    contract = find(contracts_to_show(request.member), pk=contract_id)
    row, back = find(contract.rows, pk=row_id), request.firm.url("contracts:show", contract_id)
    [price] = (each.price for each in ContractStatus(contract, request.today).rows if each.row == row)
    form = forms.Form(posted(request))
    if row.pricing.calculation == Calculation.FIXED:
        ask_from_which_period(form, contract, request.today)
        message = f"The contract will no longer bill this: {price}."
    else:
        message = (
            f"From the next run on, the contract no longer bills this: {price}. "
            "Its unbilled time goes to the next row that matches it, or else to the wizard."
        )
    if form.is_valid():
        with refusals_on(form):
            services.remove_row(
                actor=request.member, contract_id=contract_id, row_id=row_id, **form.cleaned_data
            )
            return done(request, back, "Row removed.")
    context = {"title": f"Remove the row “{row}”?", "message": message, "action": "Remove row", "form": form}
    return render_form(request, "components/confirm.html", context | {"danger": True, "cancel_url": back})
