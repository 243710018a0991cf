"""The list of payments, one payment, and the page that shares money among invoices."""

from django.db.models import Prefetch, Sum
from django.http import HttpResponse, QueryDict
from django.shortcuts import render

from invoicing.account import services
from invoicing.account.forms import (
    AllocateForm,
    RefundForm,
    RemittanceFilterForm,
    RemittanceForm,
    SharingForm,
)
from invoicing.pages.forms import ReversalForm
from invoicing.payments.models import Payment, Remittance
from invoicing.payments.queries import remittances_for
from invup.audit.queries import history_of
from invup.db.finding import find
from invup.money import Money
from invup.roles import Permission
from invup.text import formats
from invup.text.strings import count_of
from invup.web.views import FORM, FirmRequest, done, firm_view, page_of, posted, refusals_on, render_form


@firm_view(Permission.INVOICE)
def list_remittances(request: FirmRequest) -> HttpResponse:
    form = RemittanceFilterForm(request.GET, actor=request.member)
    rows = form.narrow(remittances_for(request.member))
    parts = Payment.objects.filter(firm=request.firm, reversed_on=None, amount__gt=0).select_related(
        "invoice"
    )
    sums = rows.filter(reversed_on=None).order_by("currency").values_list("currency")
    newest_first = rows.reverse().prefetch_related(Prefetch("payments", parts, to_attr="parts"))
    context = {
        "form": form,
        "client": form.cleaned_data.get("client"),
        "page": page_of(request, newest_first),
        "totals": [
            (Money(amount, code), Money(held, code))
            for code, amount, held in sums.annotate(Sum("amount"), Sum("unallocated"))
        ],
    }
    return render(request, "remittances/list.html", context, status=422 if form.errors else 200)


@firm_view(Permission.INVOICE)
def show(request: FirmRequest, remittance_id: int) -> HttpResponse:
    remittance = _remittance_of(request, remittance_id)
    context = {
        "remittance": remittance,
        "payments": remittance.payments.select_related("invoice"),
        "refunds": remittance.refunds.all(),
        "history": history_of(request.member, remittance),
    }
    return render(request, "remittances/show.html", context)


@firm_view(Permission.INVOICE, FORM)
def record(request: FirmRequest) -> HttpResponse:
    """A post only shows the shares, unless it comes from the button that states them."""
    start = QueryDict(mutable=True)
    start.update({"client": request.GET.get("client", ""), "received_on": request.today.isoformat()})
    form = RemittanceForm(posted(request) or start, actor=request.member, today=request.today)
    if request.method != "POST":
        form.errors.pop("client", None)
    if _is_confirmed(request, form):
        values = {name: form.cleaned_data[name] for name in ("received_on", "method", "reference", "note")}
        with refusals_on(form):
            remittance = services.record_remittance(
                actor=request.member,
                client_id=form.cleaned_data["client"].pk,
                amount=form.money,
                allocations=form.allocations,
                today=request.today,
                **values,
            )
            return _back_to(request, remittance, f"Recorded a {remittance}.")
    return _sharing_page(request, "remittances/record.html", form)


@firm_view(Permission.INVOICE, FORM)
def allocate(request: FirmRequest, remittance_id: int) -> HttpResponse:
    remittance = _remittance_of(request, remittance_id)
    services.check_on_account(remittance)
    form = AllocateForm(request.POST, actor=request.member, remittance=remittance)
    if _is_confirmed(request, form):
        with refusals_on(form):
            services.allocate_remittance(
                actor=request.member,
                remittance_id=remittance_id,
                allocations=form.allocations,
                applied_on=request.today,
                today=request.today,
            )
            invoices = count_of(len(form.allocations), "invoice")
            return _back_to(request, remittance, f"Applied {formats.money(form.allocated)} to {invoices}.")
    return _sharing_page(request, "remittances/allocate.html", form, remittance=remittance)


@firm_view(Permission.INVOICE, FORM)
def refund(request: FirmRequest, remittance_id: int) -> HttpResponse:
    remittance = _remittance_of(request, remittance_id)
    form = RefundForm(posted(request), most=remittance.unallocated_money, today=request.today)
    if not form.is_bound:
        services.check_on_account(remittance)
    if form.is_valid():
        values = dict(form.cleaned_data)
        with refusals_on(form):
            made = services.refund_remittance(
                actor=request.member,
                remittance_id=remittance_id,
                refunded_on=values.pop("day"),
                today=request.today,
                **values,
            )
            return _back_to(request, remittance, f"Recorded a {made}.")
    context = {"form": form, "title": f"Refund {remittance.client}", "action": "Record refund"}
    return render_form(request, "invoices/dialog.html", context | {"cancel_url": _url(request, remittance)})


@firm_view(Permission.INVOICE, FORM)
def reverse(request: FirmRequest, remittance_id: int) -> HttpResponse:
    remittance = _remittance_of(request, remittance_id)
    form = ReversalForm(posted(request), today=request.today)
    if form.is_valid():
        with refusals_on(form):
            services.reverse_remittance(
                actor=request.member, remittance_id=remittance_id, today=request.today, **form.cleaned_data
            )
            return _back_to(request, remittance, f"Reversed the {remittance}.")
    paid = remittance.payments.filter(reversed_on=None, amount__gt=0)
    numbers = sorted(set(paid.values_list("invoice__number", flat=True)))
    effect = f" It comes off {count_of(len(numbers), 'invoice')}: {', '.join(numbers)}." if numbers else ""
    context = {
        "form": form,
        "title": f"Reverse this {remittance.noun}?",
        "message": f"The {remittance} stays listed, but no longer counts.{effect}",
        "action": f"Reverse {remittance.noun}",
        "danger": True,
        "cancel_url": _url(request, remittance),
    }
    return render_form(request, "components/confirm.html", context)


def _remittance_of(request: FirmRequest, remittance_id: int) -> Remittance:
    return find(remittances_for(request.member), pk=remittance_id)


def _url(request: FirmRequest, remittance: Remittance) -> str:
    return request.firm.url("remittances:show", remittance.pk)


def _back_to(request: FirmRequest, remittance: Remittance, message: str) -> HttpResponse:
    return done(request, _url(request, remittance), message)


def _is_confirmed(request: FirmRequest, form: SharingForm) -> bool:
    if not form.is_valid() or "confirm" not in request.POST:
        return False
    if request.POST["confirm"] != form.fingerprint:
        form.is_out_of_date = True
    return not form.is_out_of_date


def _sharing_page(request: FirmRequest, template: str, form: SharingForm, **context: object) -> HttpResponse:
    context["form"] = form
    status = 422 if request.method == "POST" and (form.errors or form.is_out_of_date) else 200
    return render(request, f"{template}#shares" if request.htmx else template, context, status=status)
