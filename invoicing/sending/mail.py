"""What a mail says, and what the mail server's answer means."""

import logging
import smtplib
import ssl
from email.utils import formataddr, parseaddr

from django.conf import settings
from django.core.mail import EmailMessage
from django.template.loader import render_to_string
from django.utils import timezone
from django.utils.translation import gettext as _

from invoicing.documents.queries import file_name_of, pdf_of
from invoicing.invoices.letterhead import in_language_of
from invoicing.invoices.models import Invoice
from invoicing.sending import queries
from invoicing.sending.headers import one_line
from invoicing.sending.models import SUBJECT_LENGTH, Delivery
from invup.smtp import OutcomeUnknown

logger = logging.getLogger(__name__)

SENDER_NAME_LENGTH = 60
NO_MAIL_SERVER = "This Invup has no mail server. Give the client the link or the PDF instead."
_ASK_OPERATOR = "Tell whoever runs this Invup."


class NotSent(Exception):
    def __init__(self, reason: str, *, passing: bool = False) -> None:
        super().__init__(reason)
        self.passing = passing


def usual_subject(invoice: Invoice, *, is_reminder: bool = False) -> str:
    with in_language_of(invoice):
        text = _("Reminder: {document} from {firm}") if is_reminder else _("{document} from {firm}")
        return one_line(text.format(document=invoice.title, firm=invoice.firm.name), SUBJECT_LENGTH)


def usual_message(invoice: Invoice) -> str:
    with in_language_of(invoice):
        if invoice.is_credit_note:
            text = _("Hello,\n\nCredit note {number} is attached.\n\nKind regards,\n{firm}")
        else:
            text = _("Hello,\n\nInvoice {number} is attached.\n\nKind regards,\n{firm}")
    return text.format(number=invoice.number, firm=invoice.firm.name)


def send(delivery: Delivery) -> None:
    # Checked here too, as a worker on another machine has settings of its own.
    if not settings.MAIL_CONFIGURED:
        raise NotSent(NO_MAIL_SERVER)
    message = _compose(delivery)
    try:
        message.send()
    except OutcomeUnknown as error:
        logger.warning("Delivery %s may not have been sent: %s", delivery.pk, error)
        raise
    except OSError as error:
        logger.warning("Delivery %s was not sent: %r", delivery.pk, error)
        raise _explain(error) from error


class _MailToOne(EmailMessage):
    """Its headers name everyone, but each of them has a delivery of their own."""

    def recipients(self) -> list[str]:
        return self.to


def _compose(delivery: Delivery) -> EmailMessage:
    document, everyone = delivery.document, list(delivery.whole_mail())
    if isinstance(document, Invoice):
        with in_language_of(document):
            body, file_name, pdf = _body(delivery, document), file_name_of(document, "pdf"), pdf_of(document)
    else:
        body, file_name, pdf = delivery.message, document.file_name, bytes(document.pdf)
    sender = parseaddr(settings.DEFAULT_FROM_EMAIL)[1]
    return _MailToOne(
        subject=delivery.subject,
        body=body.strip() + "\n",
        from_email=formataddr((one_line(document.firm.name, SENDER_NAME_LENGTH), sender)),
        to=[delivery.recipient],
        cc=[each.recipient for each in everyone if each.is_copy],
        reply_to=[delivery.reply_to] if delivery.reply_to else [],
        attachments=[(file_name, pdf, "application/pdf")],
        headers={
            "To": ", ".join(each.recipient for each in everyone if not each.is_copy),
            # The same on every attempt, so that a mailbox can drop a second copy.
            "Message-ID": f"<{document.pk}.{delivery.request_key.hex}@{sender.rpartition('@')[2]}>",
        },
    )


def _body(delivery: Delivery, invoice: Invoice) -> str:
    context = {
        "message": delivery.message,
        "invoice": invoice,
        "link": queries.live_link_of(invoice),
        "today": timezone.localdate(),
    }
    return render_to_string("sending/mail.txt", context)


def _explain(error: OSError) -> NotSent:
    """The server's own words are passed on only where they are about this mail."""
    if isinstance(error, smtplib.SMTPRecipientsRefused):
        return _answer(*next(iter(error.recipients.values())))
    if isinstance(error, smtplib.SMTPDataError):
        return _answer(error.smtp_code, error.smtp_error)
    if isinstance(error, smtplib.SMTPResponseException) and error.smtp_code >= 500:
        return NotSent(f"The mail server turned Invup away ({error.smtp_code}). {_ASK_OPERATOR}")
    if isinstance(error, smtplib.SMTPNotSupportedError | ssl.SSLCertVerificationError):
        return NotSent(f"Invup could not connect securely to the mail server. {_ASK_OPERATOR}")
    return NotSent("The mail server could not be reached.", passing=True)


def _answer(code: int, text: bytes | str) -> NotSent:
    words = text.decode(errors="replace") if isinstance(text, bytes) else text
    return NotSent(f"The mail server answered: {code} {words}", passing=code < 500)
