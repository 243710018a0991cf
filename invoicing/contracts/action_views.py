"""What can be done to a contract, each after a confirmation that gives the figures."""

from datetime import date
from typing import Any

from django import forms
from django.http import HttpResponse
from django.shortcuts import render

from invoicing.contracts import archiving, queries, runs, services
from invoicing.contracts.forms import BillAgainForm, BillNowForm, EndForm, ResumeForm
from invoicing.contracts.listing import ContractStatus, contracts_to_show, preview_so_far
from invoicing.contracts.models import Contract, Run
from invup.db.finding import find
from invup.roles import Permission
from invup.web.views import FORM, FirmRequest, done, firm_view, posted, refusals_on, render_form
from rates.queries import clients_of

_BUTTONS = {
    "pause": "Pause contract",
    "resume": "Resume contract",
    "end": "End contract",
    "delete": "Delete contract",
    "bill_now": "Bill this period",
    "bill_again": "Create draft",
}


@firm_view(Permission.INVOICE, FORM)
def pause(request: FirmRequest, contract_id: int) -> HttpResponse:
    contract = find(contracts_to_show(request.member), pk=contract_id)
    if request.method == "POST":
        services.pause_contract(actor=request.member, contract_id=contract_id)
        return done(request, _page_of(contract), "Contract paused.")
    return _ask(request, contract, "pause", preview=preview_so_far(contract, request.today)[0])


@firm_view(Permission.INVOICE, FORM)
def resume(request: FirmRequest, contract_id: int) -> HttpResponse:
    contract = find(contracts_to_show(request.member), pk=contract_id)
    form = ResumeForm(posted(request)) if queries.due_periods(contract, request.today) else None
    if form.is_valid() if form else request.method == "POST":
        skips = form and form.cleaned_data["missed"] == "skip"
        services.resume_contract(
            actor=request.member, contract_id=contract_id, skip_before=request.today if skips else None
        )
        return done(request, _page_of(contract), "Contract resumed.")
    standing = ContractStatus(contract, request.today)
    return _ask(request, contract, "resume", form=form, fees=standing.fees_in_words(standing.due))


@firm_view(Permission.INVOICE, FORM)
def end(request: FirmRequest, contract_id: int) -> HttpResponse:
    contract = find(contracts_to_show(request.member), pk=contract_id)
    period = contract.schedule.period_of(
        min(max(request.today, contract.starts_on), contract.ends_on or date.max)
    )
    assert period is not None
    form = EndForm(posted(request), initial={"ends_on": period.last})
    if form.is_valid():
        with refusals_on(form):
            services.update_contract(actor=request.member, contract_id=contract_id, **form.cleaned_data)
            return done(request, _page_of(contract), "End date set.")
    left = list(queries.open_periods(contract, period.last))
    fees = ContractStatus(contract, request.today).fees_in_words(left)
    return _ask(request, contract, "end", form=form, period=period, left=len(left), fees=fees)


@firm_view(Permission.INVOICE, FORM)
def delete(request: FirmRequest, contract_id: int) -> HttpResponse:
    contract = find(contracts_to_show(request.member), pk=contract_id)
    if request.method == "POST":
        services.delete_contract(actor=request.member, contract_id=contract_id)
        return done(request, request.firm.url("clients:show", contract.client_id), "Contract deleted.")
    return _ask(request, contract, "delete", preview=preview_so_far(contract, request.today)[0], danger=True)


@firm_view(Permission.INVOICE, FORM)
def bill_now(request: FirmRequest, contract_id: int) -> HttpResponse:
    contract = find(contracts_to_show(request.member), pk=contract_id)
    if (sent := BillNowForm(posted(request))).is_valid():
        run = runs.bill_now(
            actor=request.member, contract_id=contract_id, today=request.today, expected=sent.expected
        )
        return _billed(request, run)
    preview, with_fees = preview_so_far(contract, request.today)
    form = BillNowForm(initial={"period_start": preview.period.first.isoformat(), "with_fees": with_fees})
    return _ask(request, contract, "bill_now", form=form, preview=preview, with_fees=with_fees)


@firm_view(Permission.INVOICE, FORM)
def bill_again(request: FirmRequest, contract_id: int, run_id: int) -> HttpResponse:
    contract = find(contracts_to_show(request.member), pk=contract_id)
    run = find(contract.runs, pk=run_id)
    own = runs.preview_again(run, own_terms=True)
    form = forms.Form(posted(request))
    if not runs.has_todays_terms(run, request.today):
        form = BillAgainForm(posted(request), own=own, todays=runs.preview_again(run, today=request.today))
    if form.is_valid():
        with refusals_on(form):
            again = runs.bill_again(
                actor=request.member,
                contract_id=contract_id,
                run_id=run_id,
                own_terms=form.cleaned_data.get("terms") != "today",
                today=request.today,
            )
            return _billed(request, again)
    return _ask(request, contract, "bill_again", preview=own, form=form)


@firm_view(Permission.MANAGE_FIRM, FORM)
def end_and_archive(request: FirmRequest, client_id: int) -> HttpResponse:
    """The dialog that archives a client loads its list of contracts from here."""
    client = find(clients_of(request.member), pk=client_id)
    if request.method == "POST":
        archiving.end_contracts_and_archive(actor=request.member, client=client, today=request.today)
        return done(
            request, request.firm.url("clients:list"), f"Archived {client}, and stopped its contracts."
        )
    running = archiving.running_on(contracts_to_show(request.member), client, request.today)
    context = {
        "client": client,
        "standings": [ContractStatus(each, request.today) for each in running],
        "title": f"Archive {client}?",
        "action": "End contracts today and archive",
        "cancel_url": request.firm.url("clients:show", client.pk),
    }
    return render(
        request, f"contracts/confirm/end_and_archive.html{'#running' if request.htmx else ''}", context
    )


def _page_of(contract: Contract) -> str:
    return contract.firm.url("contracts:show", contract.pk)


def _billed(request: FirmRequest, run: Run) -> HttpResponse:
    if run.invoice_id is None:
        return done(request, _page_of(run.contract), "The period had nothing to bill, and is now closed.")
    return done(request, request.firm.url("invoices:show", run.invoice_id), "Draft created.")


def _ask(request: FirmRequest, contract: Contract, question: str, **context: Any) -> HttpResponse:
    context |= {
        "contract": contract,
        "standing": ContractStatus(contract, request.today),
        "action": _BUTTONS[question],
        "cancel_url": _page_of(contract),
    }
    return render_form(request, f"contracts/confirm/{question}.html", context)
