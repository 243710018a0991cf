import hmac
from uuid import uuid4

import pytest
from aiosmtpd.smtp import AuthResult

from invoicing.sending.models import Delivery
from invoicing.sending.services import send_invoice
from tests.jobs.running import run_jobs
from tests.sending.mail_server import Mailbox, mail_server, text_of


@pytest.mark.parametrize(("offered", "other"), [("PLAIN", "LOGIN"), ("LOGIN", "PLAIN")])
def test_a_password_can_have_any_letters(accountant, invoice, settings, offered, other):
    settings.EMAIL_HOST_USER, settings.EMAIL_HOST_PASSWORD = "büro", "pässwörd€"
    with mail_server(settings, auth_exclude_mechanism=[other]) as mailbox:
        for refusals in ({}, {"AUTH": True}):
            mailbox.refusals = refusals
            send_invoice(actor=accountant, invoice_id=invoice.pk)
            run_jobs()
    assert mailbox.logins == [(offered, "büro", "pässwörd€")] * 2
    assert list(Delivery.objects.order_by("id").values_list("state", "reason")) == [
        ("sent", ""),
        ("failed", "The mail server turned Invup away (535). Tell whoever runs this Invup."),
    ]


def test_such_a_password_also_answers_a_challenge(accountant, invoice, settings, monkeypatch):
    async def challenge(self, server, arguments):
        proof = hmac.new("pässwörd".encode(), b"<1@example.com>", "md5").hexdigest()
        self.logins.append(await server.challenge_auth(b"<1@example.com>") == f"büro {proof}".encode())
        return AuthResult(success=True)

    monkeypatch.setattr(Mailbox, "auth_CRAM__MD5", challenge, raising=False)
    settings.EMAIL_HOST_USER, settings.EMAIL_HOST_PASSWORD = "büro", "pässwörd"
    with mail_server(settings) as mailbox:
        send_invoice(actor=accountant, invoice_id=invoice.pk)
        run_jobs()
    assert (mailbox.logins, mailbox.recipients) == ([True], ["pay@example.com"])


def test_a_recipient_can_come_with_a_name(as_, firm, accountant, invoice, mailbox):
    def post(recipients):
        data = {"recipients": recipients, "subject": "Hi", "request_key": uuid4()}
        return as_(accountant).post(firm.url("sending:send", invoice.pk), data).status_code

    assert (
        post('Zoë Ash <a@example.com>, "Birch, B; <x>" <b@example.com>; c@example.com <d@example.com>') == 302
    )
    # A mistyped address must not pass for part of the next name.
    assert {post(bad) for bad in ("e.example.com, Fay <f@example.com>", "Fay <f@example.com", "Fay <>")} == {
        422
    }
    send_invoice(actor=accountant, invoice_id=invoice.pk, recipients=["Elm, Eve <e@example.com>"])
    run_jobs()
    assert mailbox.recipients == [f"{letter}@example.com" for letter in "abcde"]


@pytest.mark.parametrize(
    ("moment", "words"),
    [
        ("2026-05-01 12:00Z", "\nTo pay by May 1, 2026: 1,500.00 USD\n"),
        ("2026-05-02 12:00Z", "\nOverdue: 1,500.00 USD, which was due on May 1, 2026\n"),
    ],
)
def test_a_mail_says_when_the_invoice_is_overdue(accountant, invoice, mailbox, time_machine, moment, words):
    time_machine.move_to(moment)
    send_invoice(actor=accountant, invoice_id=invoice.pk)
    run_jobs()
    assert words in text_of(mailbox.mails[0])
