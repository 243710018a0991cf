from datetime import date

from django.conf import settings
from django.http import HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.utils.http import content_disposition_header

from invoicing.documents.unprintable import unprintable_in_content
from invoicing.payments import statement_mail
from invoicing.payments.forms import PeriodForm
from invoicing.payments.statement_pdf import statement_content
from invoicing.sending.forms import SendForm
from invoicing.sending.models import MailedStatement
from invoicing.sending.queries import RECENT_DELIVERIES, progress_of, reply_address
from invoicing.sending.recipients import AddressBook
from invup.db.finding import find
from invup.refusals import Invalid
from invup.roles import Permission
from invup.web.views import FORM, POST, FirmRequest, done, firm_view, posted, refusals_on, render_form
from rates.queries import clients_of


@firm_view(Permission.INVOICE, FORM)
def send(request: FirmRequest, client_id: int) -> HttpResponse:
    client = find(clients_of(request.member), pk=client_id)
    period = PeriodForm(
        {"date_from": date(request.today.year, 1, 1), "date_to": request.today} | request.GET.dict()
    )
    if not period.is_valid():
        raise Invalid("Choose the statement's period again.")
    back = _statement_page(
        request, client_id, period.cleaned_data["date_from"], period.cleaned_data["date_to"]
    )
    initial = statement_mail.usual_text(request.firm, client)
    form = SendForm(posted(request), book=AddressBook(client), initial=initial)
    form.fields["message"].help_text = "The statement is attached as a PDF."
    if form.is_valid():
        with refusals_on(form):
            values = period.cleaned_data | form.cleaned_data
            statement_mail.send_statement(
                actor=request.member, client_id=client_id, today=request.today, **values
            )
            return done(request, back, "The statement is on its way.")
    context = {"form": form, "back": back, "reply_to": reply_address(request.firm, request.member)}
    days = (period.cleaned_data["date_from"], period.cleaned_data["date_to"], request.today)
    context["unprintable"] = unprintable_in_content(statement_content(request.member, client, *days))
    return render_form(request, "payments/send_statement.html", context | period.cleaned_data)


@firm_view(Permission.INVOICE)
def mailed(request: FirmRequest, client_id: int) -> HttpResponse:
    """Polled while a mail is on its way."""
    client = find(clients_of(request.member), pk=client_id)
    deliveries = list(statement_mail.statement_deliveries(request.member, client_id)[:RECENT_DELIVERIES])
    sending = progress_of(deliveries) | {"can_send": settings.MAIL_CONFIGURED}
    if request.GET.get("seen") == sending["version"]:
        return HttpResponse(status=204)
    return render(request, "payments/mailed_statements.html", {"client": client, "sending": sending})


@firm_view(Permission.INVOICE, POST)
def retry(request: FirmRequest, client_id: int, delivery_id: int) -> HttpResponse:
    statement = statement_mail.retry_statement(
        actor=request.member, client_id=client_id, delivery_id=delivery_id, now=timezone.now()
    ).statement
    assert statement
    back = _statement_page(request, client_id, statement.date_from, statement.date_to)
    return done(request, back, "The statement is on its way.")


@firm_view(Permission.INVOICE)
def pdf(request: FirmRequest, statement_id: int) -> HttpResponse:
    statement = find(MailedStatement.objects.all(), firm=request.firm, pk=statement_id)
    headers = {"Content-Disposition": content_disposition_header(False, statement.file_name)}
    return HttpResponse(bytes(statement.pdf), content_type="application/pdf", headers=headers)


def _statement_page(request: FirmRequest, client_id: int, first: date, last: date) -> str:
    return f"{request.firm.url('payments:statement', client_id)}?date_from={first}&date_to={last}"
