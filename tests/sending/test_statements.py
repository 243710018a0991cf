from datetime import date
from io import BytesIO

import pytest
from pypdf import PdfReader

from invoicing.payments.statement_mail import send_statement
from invoicing.sending.models import MailedStatement
from invup.refusals import Refusal
from tests.api.calling import Api
from tests.factories import InvoiceSettingsFactory, PaymentFactory
from tests.jobs.running import run_jobs

PERIOD = {"date_from": "2026-01-01", "date_to": "2026-04-30"}


def attached_text(mail):
    (attachment,) = mail.iter_attachments()
    assert attachment.get_filename() == "statement-2026-01-01-2026-04-30.pdf"
    return " ".join(PdfReader(BytesIO(attachment.get_content())).pages[0].extract_text().split())


def test_the_contacts_get_the_statement_as_it_was_when_it_was_sent(
    accountant, customer, invoice, contact, mailbox
):
    contact("ann", "invoices", "copies")
    contact("cat", "copies")
    contact("dan", "reminders")
    PaymentFactory(actor=accountant, invoice=invoice, amount="400", paid_on=date(2026, 4, 10))
    api, path = Api(accountant), f"clients/{customer.pk}/statement"
    api.post(f"{path}/send", 422, date_from="2026-05-01", date_to="2026-04-30")
    api.post(f"{path}/send", **PERIOD)
    PaymentFactory(actor=accountant, invoice=invoice, amount="100", paid_on=date(2026, 4, 11))
    run_jobs()

    assert mailbox.recipients == ["ann@example.com", "cat@example.com"]
    for mail in mailbox.mails:
        assert (mail["To"], mail["Cc"]) == ("ann@example.com", "cat@example.com")
        assert mail["Subject"] == "Statement from Sample & Partners"
        text = attached_text(mail)
        assert "Invoice 0001" in text
        assert "Closing balance 1,100.00 USD" in text
    assert [each["state"] for each in api.get(f"{path}/deliveries")["items"]] == ["sent", "sent"]


def test_the_page_shows_a_failure_and_tries_again(as_, firm, accountant, customer, invoice, mailbox):
    InvoiceSettingsFactory(firm=firm, iban="DE89370400440532013000")
    browser = as_(accountant)
    mailbox.refusals = {"pay@example.com": "550 Mailbox full"}
    url = firm.url("payments:send_statement", customer.pk, **PERIOD)
    assert (
        url.replace("&", "&amp;") in browser.get(firm.url("payments:statement", customer.pk, **PERIOD)).text
    )
    browser.post(url, {"recipients": "pay@example.com", "subject": "Your account"})
    run_jobs()
    card = browser.get(firm.url("payments:mailed_statements", customer.pk))
    assert "550 Mailbox full" in card.text

    mailbox.refusals = {}
    (delivery,) = card.context["sending"]["deliveries"]
    for _ in range(2):
        browser.post(firm.url("payments:retry_statement", customer.pk, delivery.pk))
        run_jobs()
    (mail,) = mailbox.mails
    kept = browser.get(firm.url("payments:mailed_statement", delivery.statement_id))
    assert kept.content == next(mail.iter_attachments()).get_content()
    assert "Closing balance 1,500.00 USD" in attached_text(mail)
    assert "IBAN DE89 3704 0044 0532 0130 00" in attached_text(mail)


def test_with_no_mail_server_a_statement_can_only_be_printed(as_, firm, accountant, customer):
    page = as_(accountant).get(firm.url("payments:statement", customer.pk))
    assert firm.url("payments:send_statement", customer.pk) not in page.text
    days = dict.fromkeys(["date_from", "date_to", "today"], date(2026, 4, 1))
    with pytest.raises(Refusal, match="no mail server"):
        send_statement(actor=accountant, client_id=customer.pk, recipients=["pay@example.com"], **days)
    assert not MailedStatement.objects.exists()
