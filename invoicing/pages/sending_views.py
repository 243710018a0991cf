from zoneinfo import ZoneInfo

from django.conf import settings
from django.http import HttpResponse
from django.shortcuts import render
from django.utils import timezone

from invoicing.pages.action_views import back_to, invoice_of
from invoicing.pages.views import summary_of
from invoicing.sending import links, mail, queries, reminders, services
from invoicing.sending.forms import RemindersForm, SendForm
from invoicing.sending.recipients import AddressBook
from invup.roles import Permission
from invup.web.views import FORM, POST, FirmRequest, done, firm_view, posted, refusals_on, render_form


@firm_view(Permission.INVOICE, FORM)
def send(request: FirmRequest, invoice_id: int) -> HttpResponse:
    invoice = invoice_of(request, invoice_id)
    initial = {
        "subject": mail.usual_subject(invoice),
        "message": mail.usual_message(invoice),
    }
    form = SendForm(posted(request), book=AddressBook(invoice.client), initial=initial)
    if form.is_valid():
        with refusals_on(form):
            services.send_invoice(actor=request.member, invoice_id=invoice_id, **form.cleaned_data)
            return back_to(request, invoice)
    context = {
        "invoice": invoice,
        "form": form,
        "has_mail_server": settings.MAIL_CONFIGURED,
        "reply_to": queries.reply_address(request.firm, request.member),
    }
    return render_form(request, "sending/send.html", context)


@firm_view(Permission.INVOICE)
def progress(request: FirmRequest, invoice_id: int) -> HttpResponse:
    """Polled while a mail is on its way."""
    invoice = invoice_of(request, invoice_id)
    sending = queries.sending_of(invoice)
    if request.GET.get("seen") == sending.get("version"):
        return HttpResponse(status=204)
    return render(request, "sending/progress.html", summary_of(request, invoice) | {"sending": sending})


@firm_view(Permission.INVOICE, POST)
def retry(request: FirmRequest, invoice_id: int, delivery_id: int) -> HttpResponse:
    services.retry_delivery(
        actor=request.member, invoice_id=invoice_id, delivery_id=delivery_id, now=timezone.now()
    )
    return back_to(request, invoice_of(request, invoice_id))


@firm_view(Permission.INVOICE, POST)
def share(request: FirmRequest, invoice_id: int) -> HttpResponse:
    link = links.share_invoice(actor=request.member, invoice_id=invoice_id)
    return back_to(request, link.invoice, "The link is ready to copy.")


@firm_view(Permission.INVOICE, FORM)
def revoke(request: FirmRequest, invoice_id: int) -> HttpResponse:
    invoice = invoice_of(request, invoice_id)
    if request.method == "POST":
        links.revoke_link(actor=request.member, invoice_id=invoice_id)
        return back_to(request, invoice, "The link no longer works.")
    context = {
        "title": "Revoke the client's link?",
        "message": "It stops working at once, in mail already sent too. You can then make a new one.",
        "action": "Revoke link",
        "danger": True,
        "cancel_url": request.firm.url("invoices:show", invoice.pk),
    }
    return render(request, "components/confirm.html", context)


@firm_view(Permission.MANAGE_FIRM, FORM)
def edit_reminders(request: FirmRequest) -> HttpResponse:
    schedule = reminders.reminder_settings_of(request.firm)
    initial = vars(schedule) | {
        "days": ", ".join(map(str, schedule.days)),
        "exempt": list(queries.exempt_client_ids(request.firm)),
    }
    form = RemindersForm(posted(request), actor=request.member, initial=initial)
    if form.is_valid():
        with refusals_on(form):
            today = timezone.localdate(timezone=ZoneInfo(request.firm.time_zone))
            reminders.set_reminders(actor=request.member, today=today, **form.cleaned_data)
            return done(request, request.path, "Settings saved.")
    context = {"form": form, "has_mail_server": settings.MAIL_CONFIGURED, "hour": reminders.HOUR}
    return render_form(request, "sending/reminders.html", context)
