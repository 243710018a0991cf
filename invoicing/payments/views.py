"""Dialogs that record and reverse payments."""

from django.http import HttpResponse

from invoicing.pages.action_views import back_to, dialog, invoice_of
from invoicing.payments import services
from invoicing.payments.forms import PaymentForm, PaymentReversalForm
from invup.db.finding import find
from invup.roles import Permission
from invup.web.views import FORM, FirmRequest, firm_view, posted, refusals_on, render_form


@firm_view(Permission.INVOICE, FORM)
def record(request: FirmRequest, invoice_id: int, refund: bool = False) -> HttpResponse:
    invoice = invoice_of(request, invoice_id)
    form = PaymentForm(posted(request), invoice=invoice, today=request.today)
    if not form.is_bound:
        services.check_open(invoice, refund=refund)
    if form.is_valid():
        with refusals_on(form):
            payment = services.record_payment(
                actor=request.member,
                invoice_id=invoice_id,
                refund=refund,
                today=request.today,
                **form.cleaned_data,
            )
            return back_to(request, invoice, f"Recorded a {payment}.")
    noun = "refund" if refund else "payment"
    return dialog(request, invoice, form=form, title=f"Record a {noun} on {invoice}", action=f"Record {noun}")


@firm_view(Permission.INVOICE, FORM)
def reverse(request: FirmRequest, invoice_id: int, payment_id: int) -> HttpResponse:
    invoice = invoice_of(request, invoice_id)
    payment = find(invoice.payments, pk=payment_id)
    form = PaymentReversalForm(posted(request), payment=payment, today=request.today)
    if form.is_valid():
        with refusals_on(form):
            services.reverse_payment(
                actor=request.member,
                invoice_id=invoice_id,
                payment_id=payment_id,
                reversed_on=form.cleaned_data["reversed_on"],
                today=request.today,
                keep_money=form.keeps_the_money,
            )
            return back_to(request, invoice, f"Reversed the {payment}.")
    context = {
        "form": form,
        "title": f"Reverse this {payment.noun}?",
        "message": f"The {payment} stays listed on the invoice, but no longer counts.",
        "action": f"Reverse {payment.noun}",
        "danger": True,
        "cancel_url": request.firm.url("invoices:show", invoice_id),
    }
    return render_form(request, "components/confirm.html", context)
