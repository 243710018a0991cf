"""Dialogs on an invoice that use the client's account, or write its balance off."""

from django.http import HttpResponse

from invoicing.account import services, write_offs
from invoicing.account.forms import DatedAmountForm, WriteOffForm
from invoicing.invoices.models import Invoice
from invoicing.invoices.queries import on_account_for
from invoicing.pages.action_views import back_to, dialog, invoice_of
from invoicing.pages.forms import ReversalForm
from invoicing.payments.services import check_open
from invup.db.finding import find
from invup.refusals import Refusal
from invup.roles import Permission
from invup.text import formats
from invup.web.views import FORM, FirmRequest, firm_view, posted, refusals_on, render_form


@firm_view(Permission.INVOICE, FORM)
def apply(request: FirmRequest, invoice_id: int) -> HttpResponse:
    invoice = invoice_of(request, invoice_id)
    held = on_account_for(invoice)
    form = DatedAmountForm(posted(request), most=min(held, invoice.balance_money), today=request.today)
    if not form.is_bound:
        check_open(invoice, refund=False)
        if not held:
            raise Refusal(f"{invoice.client} has nothing on account in {invoice.currency}.")
    if form.is_valid():
        amount, day = form.cleaned_data["amount"], form.cleaned_data["day"]
        with refusals_on(form):
            services.apply_from_account(
                actor=request.member,
                invoice_id=invoice_id,
                amount=amount,
                applied_on=day,
                today=request.today,
            )
            return back_to(request, invoice, f"Applied {formats.money(amount)} from the account.")
    message = f"{invoice.client} has {formats.money(held)} on account."
    return _ask(request, invoice, form, f"Pay {invoice} from the account", message, "Apply")


@firm_view(Permission.INVOICE, FORM)
def move(request: FirmRequest, invoice_id: int) -> HttpResponse:
    invoice = invoice_of(request, invoice_id)
    form = DatedAmountForm(posted(request), most=-invoice.balance_money, today=request.today)
    if not form.is_bound:
        services.check_overpaid(invoice)
    if form.is_valid():
        amount, day = form.cleaned_data["amount"], form.cleaned_data["day"]
        with refusals_on(form):
            services.move_to_account(
                actor=request.member, invoice_id=invoice_id, amount=amount, moved_on=day, today=request.today
            )
            return back_to(request, invoice, f"Moved {formats.money(amount)} to the account.")
    message = f"It is kept for {invoice.client}, to pay another invoice or to be refunded later."
    return _ask(request, invoice, form, "Keep the overpayment on account", message, "Move to the account")


@firm_view(Permission.INVOICE, FORM)
def write_off(request: FirmRequest, invoice_id: int) -> HttpResponse:
    invoice = invoice_of(request, invoice_id)
    form = WriteOffForm(posted(request), most=invoice.balance_money, today=request.today)
    if not form.is_bound:
        write_offs.check_can_write_off(invoice)
    if form.is_valid():
        values = dict(form.cleaned_data)
        with refusals_on(form):
            row = write_offs.write_off(
                actor=request.member,
                invoice_id=invoice_id,
                date=values.pop("day"),
                today=request.today,
                **values,
            )
            return back_to(request, invoice, f"Recorded a {row}.")
    message = "The amount is no longer owed or chased. No document is made, and you can reverse it later."
    return _ask(request, invoice, form, f"Write off {invoice}", message, "Write off")


@firm_view(Permission.INVOICE, FORM)
def reverse_write_off(request: FirmRequest, invoice_id: int, write_off_id: int) -> HttpResponse:
    invoice = invoice_of(request, invoice_id)
    row = find(invoice.write_offs, pk=write_off_id)
    form = ReversalForm(posted(request), today=request.today)
    if form.is_valid():
        with refusals_on(form):
            write_offs.reverse_write_off(
                actor=request.member,
                invoice_id=invoice_id,
                write_off_id=write_off_id,
                today=request.today,
                **form.cleaned_data,
            )
            return back_to(request, invoice, f"Reversed the {row}.")
    context = {
        "form": form,
        "title": "Reverse this write-off?",
        "message": f"{formats.money(row.money)} is owed again, and the client can be reminded of it.",
        "action": "Reverse write-off",
        "cancel_url": request.firm.url("invoices:show", invoice_id),
    }
    return render_form(request, "components/confirm.html", context)


def _ask(
    request: FirmRequest, invoice: Invoice, form: DatedAmountForm, title: str, message: str, action: str
) -> HttpResponse:
    return dialog(request, invoice, form=form, title=title, message=message, action=action)
