"""Mails a client's statement to those who get its invoices."""

from collections.abc import Sequence
from datetime import date, datetime
from uuid import uuid4

from django.conf import settings
from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from invoicing.defaults.queries import terms_for
from invoicing.payments.statement_pdf import render_statement
from invoicing.sending.delivery import queue_mail
from invoicing.sending.headers import one_line
from invoicing.sending.models import SUBJECT_LENGTH, Delivery, MailedStatement
from invoicing.sending.queries import reply_address
from invoicing.sending.recipients import AddressBook, listed
from invoicing.sending.services import queue_again
from invup.audit.models import Area
from invup.audit.services import record
from invup.db.finding import find
from invup.db.validation import check_date_order, cleaned
from invup.models import Firm, Member
from invup.refusals import Refusal
from invup.roles import Permission
from rates.models import Client
from rates.queries import clients_of


def usual_text(firm: Firm, client: Client) -> dict[str, str]:
    with terms_for(firm, client).in_client_language():
        subject = _("{document} from {firm}").format(document=_("Statement"), firm=firm.name)
        message = _("Hello,\n\nYour statement is attached.\n\nKind regards,\n{firm}").format(firm=firm.name)
    return {"subject": one_line(subject, SUBJECT_LENGTH), "message": message}


def statement_deliveries(actor: Member, client_id: int) -> QuerySet[Delivery]:
    """Newest first."""
    deliveries = Delivery.objects.filter(firm=actor.firm, statement__client=client_id)
    return deliveries.select_related("statement").defer("statement__pdf").order_by("-id")


@transaction.atomic
def send_statement(
    *,
    actor: Member,
    client_id: int,
    date_from: date,
    date_to: date,
    today: date,
    recipients: Sequence[str] | None = None,
    copies: Sequence[str] | None = None,
    subject: str | None = None,
    message: str | None = None,
) -> list[Delivery]:
    actor.require(Permission.INVOICE)
    client = find(clients_of(actor), pk=client_id)
    _check_mail_server()
    check_date_order(date_from, date_to)
    everyone = AddressBook(client).addressed(recipients, copies)
    given = {
        name: text for name, text in {"subject": subject, "message": message}.items() if text is not None
    }
    text = cleaned(Delivery, usual_text(actor.firm, client) | given)
    text["subject"] = one_line(text["subject"], SUBJECT_LENGTH)
    pdf = render_statement(actor, client, date_from, date_to, today)
    statement = MailedStatement.objects.create(
        firm=actor.firm, client=client, date_from=date_from, date_to=date_to, pdf=pdf
    )
    record(actor, Area.INVOICE, f"Queued {statement} for {listed(everyone)}", statement)
    return queue_mail(
        statement, everyone, request_key=uuid4(), reply_to=reply_address(actor.firm, actor), **text
    )


@transaction.atomic
def retry_statement(*, actor: Member, client_id: int, delivery_id: int, now: datetime) -> Delivery:
    """Start again with a mail that failed, or whose outcome is unknown. Any other is left as it is."""
    actor.require(Permission.INVOICE)
    # No worker writes to such a delivery, so the client's lock is enough.
    find(clients_of(actor).select_for_update(no_key=True), pk=client_id)
    delivery = find(statement_deliveries(actor, client_id), pk=delivery_id)
    if delivery.can_be_retried:
        _check_mail_server()
        queue_again(actor, delivery, now)
    return delivery


def _check_mail_server() -> None:
    if not settings.MAIL_CONFIGURED:
        raise Refusal("This Invup has no mail server. Print the statement instead.")
