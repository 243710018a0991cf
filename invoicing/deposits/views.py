from decimal import Decimal

from django.http import HttpResponse, HttpResponseRedirect

from invoicing.deposits import services
from invoicing.deposits.forms import DeductionForm, DepositForm, WhoseForm
from invoicing.invoices.deposit_balances import balances_of, standing_deposits
from invoicing.pages.action_views import back_to, invoice_of
from invup.db.finding import find
from invup.refusals import Refusal
from invup.roles import Permission
from invup.web.views import FORM, FirmRequest, firm_view, posted, refusals_on, render_form
from rates.models import Client, Project
from rates.queries import clients_of, projects_of


@firm_view(Permission.INVOICE, FORM)
def start(request: FirmRequest) -> HttpResponse:
    form = WhoseForm(posted(request), actor=request.member)
    if form.is_valid():
        return HttpResponseRedirect(request.firm.url("deposits:for_client", form.cleaned_data["client"].pk))
    context = {
        "form": form,
        "title": "Invoice a deposit",
        "message": "It is paid ahead of the work, and later invoices deduct it.",
        "action": "Continue",
        "cancel_url": request.firm.url("invoices:list"),
    }
    return render_form(request, "invoices/dialog.html", context)


@firm_view(Permission.INVOICE, FORM)
def for_client(request: FirmRequest, client_id: int) -> HttpResponse:
    client = find(clients_of(request.member), pk=client_id)
    return _create(request, client, None, request.firm.url("clients:show", client.pk))


@firm_view(Permission.INVOICE, FORM)
def for_project(request: FirmRequest, project_id: int) -> HttpResponse:
    project = find(projects_of(request.member), pk=project_id)
    if project.client is None:
        raise Refusal(f"{project} has no client to invoice. Give it one first.")
    return _create(request, project.client, project, request.firm.url("projects:show", project.pk))


def _create(request: FirmRequest, client: Client, project: Project | None, back: str) -> HttpResponse:
    form = DepositForm(posted(request), actor=request.member, client=client, project=project)
    if form.is_valid():
        with refusals_on(form):
            deposit = services.create_deposit(
                actor=request.member,
                client_id=client.pk,
                project_id=project.pk if project else None,
                **form.cleaned_data,
            )
            return back_to(request, deposit, "Deposit drafted. Later invoices deduct it once it is issued.")
    projects = [] if project else projects_of(request.member).filter(client=client, archived=False)
    context = {"form": form, "client": client, "project": project, "projects": projects, "cancel_url": back}
    return render_form(request, "deposits/create.html", context)


@firm_view(Permission.INVOICE, FORM)
def deduct(request: FirmRequest, invoice_id: int, deposit_id: int) -> HttpResponse:
    draft = invoice_of(request, invoice_id)
    deposits = standing_deposits(draft.firm_id, [draft.client_id])
    deposit = find(deposits, pk=deposit_id)
    chosen = draft.chosen_deductions.get(str(deposit.pk))
    initial = {"amount": None if chosen is None else Decimal(chosen)}
    form = DeductionForm(posted(request), currency=draft.currency, initial=initial)
    if form.is_valid():
        with refusals_on(form):
            services.choose_deduction(
                actor=request.member, invoice_id=invoice_id, deposit_id=deposit_id, **form.cleaned_data
            )
            return back_to(request, draft)
    context = {
        "form": form,
        "balance": balances_of(deposits.filter(pk=deposit.pk), apart_from=draft)[0],
        "cancel_url": request.firm.url("invoices:show", draft.pk),
    }
    return render_form(request, "deposits/deduct.html", context)
