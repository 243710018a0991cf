from datetime import UTC, datetime, timedelta
from uuid import uuid4

import pytest
from django.utils import timezone

from invoicing.documents.queries import pdf_of
from invoicing.sending import delivery, mail
from invoicing.sending.headers import checked_recipients
from invoicing.sending.models import Delivery
from invoicing.sending.queries import live_link_of
from invoicing.sending.services import retry_delivery, send_invoice
from invup.audit.queries import history_of
from invup.refusals import Forbidden, Invalid, Refusal
from tests.factories import CreditNoteFactory, ManualInvoiceFactory, PaymentFactory
from tests.invoicing import actions
from tests.jobs.running import run_jobs, waiting_jobs
from tests.rows import configure
from tests.sending.mail_server import free_port, text_of
from tests.threads import race


@pytest.fixture
def send(accountant, invoice, mailbox):
    return lambda **options: send_invoice(**{"actor": accountant, "invoice_id": invoice.pk, **options})


def outcomes():
    return list(Delivery.objects.order_by("id").values_list("state", "reason"))


def test_the_client_gets_the_pdf_and_the_link(send, mailbox, invoice, accountant, time_machine):
    time_machine.move_to(datetime(2026, 4, 1, tzinfo=UTC))
    send()
    assert (outcomes(), mailbox.mails) == ([("queued", "")], [])
    PaymentFactory(actor=accountant, invoice=invoice, amount="400")
    run_jobs()

    (received,) = mailbox.mails
    assert mailbox.recipients == ["pay@example.com"]
    assert [received[name] for name in ("From", "Reply-To", "Subject")] == [
        "Sample & Partners <invup@example.com>",
        "billing@example.com",
        "Invoice 0001 from Sample & Partners",
    ]
    assert text_of(received) == (
        "Hello,\n\nInvoice 0001 is attached.\n\nKind regards,\nSample & Partners\n\n"
        "Invoice 0001\nTotal: 1,500.00 USD\nTo pay by May 1, 2026: 1,100.00 USD\n\n"
        f"See it online:\n{live_link_of(invoice).url}\n"
    )
    (attached,) = received.iter_attachments()
    assert (attached.get_filename(), attached.get_content()) == ("Invoice-0001.pdf", pdf_of(invoice))
    assert outcomes() == [("sent", "")]
    assert {"Queued Invoice 0001 for pay@example.com", "Mailed Invoice 0001 to pay@example.com"} < {
        event.summary for event in history_of(accountant, invoice)
    }


def test_a_credit_note_asks_for_no_money_and_replies_can_go_to_the_sender(send, mailbox, invoice, accountant):
    configure(accountant.firm, email="")
    send(invoice_id=CreditNoteFactory(actor=accountant, invoice=invoice, amount="100").pk, message="")
    run_jobs()
    assert text_of(mailbox.mails[0]).startswith(
        "Credit note CN-0001, for Invoice 0001\nTotal: 100.00 USD\n\n"
    )
    assert mailbox.mails[0]["Reply-To"] == accountant.email


def test_each_recipient_has_their_own_outcome_and_only_passing_faults_are_retried(
    send, mailbox, time_machine
):
    mailbox.refusals = {"gone@example.com": "550 No such user", "full@example.com": "452 Mailbox full"}
    send(recipients=["pay@example.com", "gone@example.com", "full@example.com"])
    run_jobs()
    assert outcomes() == [
        ("sent", ""),
        ("failed", "The mail server answered: 550 No such user"),
        ("retrying", "The mail server answered: 452 Mailbox full"),
    ]
    mailbox.refusals = {}
    time_machine.move_to(timezone.now() + timedelta(days=1))
    run_jobs()
    assert mailbox.recipients == ["pay@example.com", "full@example.com"]
    assert mailbox.mails[1]["To"] == "pay@example.com, gone@example.com, full@example.com"


def test_faults_are_told_apart(send, mailbox, settings):
    for refusals, changes, state, reason in [
        ({"DATA": "451 Try later"}, {}, "retrying", "451 Try later"),
        ({"DATA": "552 Too large"}, {}, "failed", "552 Too large"),
        ({"MAIL": "421 Busy"}, {}, "retrying", "could not be reached"),
        ({"MAIL": "530 Sign in as operator"}, {}, "failed", "turned Invup away (530). Tell"),
        ({}, {"EMAIL_USE_TLS": True}, "failed", "could not connect securely"),
        ({}, {"MAIL_CONFIGURED": False}, "failed", "no mail server"),
    ]:
        send()
        mailbox.refusals = refusals
        for name, value in changes.items():
            setattr(settings, name, value)
        run_jobs()
        assert outcomes()[-1][0] == state
        assert reason in outcomes()[-1][1]
    assert mailbox.mails == []


def test_waits_grow_until_it_fails_and_a_person_can_then_try_again(
    send, mailbox, settings, time_machine, accountant, invoice
):
    time_machine.move_to(datetime(2026, 4, 1, tzinfo=UTC), tick=False)
    working, settings.EMAIL_PORT = settings.EMAIL_PORT, free_port()
    (sent,) = send()
    for minutes in (1, 5, 15, 60, 240, 720):
        run_jobs()
        assert waiting_jobs().get().scheduled_at == timezone.now() + timedelta(minutes=minutes)
        time_machine.shift(timedelta(minutes=minutes))
    run_jobs()
    assert outcomes() == [("failed", "The mail server could not be reached.")]
    assert not waiting_jobs().exists()

    settings.EMAIL_PORT = working
    for _ in range(2):
        retry_delivery(actor=accountant, invoice_id=invoice.pk, delivery_id=sent.pk, now=timezone.now())
        run_jobs()
    assert mailbox.recipients == ["pay@example.com"]


def test_a_fault_in_invup_does_not_leave_a_mail_queued_for_ever(send, monkeypatch):
    monkeypatch.setattr(mail, "pdf_of", lambda invoice: 1 / 0)
    send()
    run_jobs(may_fail=True)
    assert outcomes()[0][0] == "failed"


def test_an_invoice_voided_while_it_waits_is_not_sent(send, mailbox, accountant, invoice):
    send()
    actions.void(accountant, invoice)
    run_jobs()
    assert (outcomes(), mailbox.mails) == ([("cancelled", "The invoice is void.")], [])


def test_what_cannot_be_sent_is_refused(send, accountant, staff, customer, invoice, settings):
    key = uuid4()
    send(request_key=key)
    configure(customer, email="")
    for options, kind, words in [
        ({"actor": staff}, Forbidden, "role"),
        (
            {"invoice_id": ManualInvoiceFactory(actor=accountant, client=customer, lines=[]).pk},
            Refusal,
            "Issue it first",
        ),
        ({}, Invalid, "Acme Example Co has no email address"),
        ({"recipients": ["a@example.com"], "message": "\0"}, Invalid, "Null"),
        ({"recipients": ["a@example.com"], "request_key": key}, Refusal, "already sent"),
    ]:
        with pytest.raises(kind, match=words):
            send(**options)
    settings.MAIL_CONFIGURED = False
    with pytest.raises(Refusal, match="no mail server"):
        send()
    actions.void(accountant, invoice)
    with pytest.raises(Refusal, match="void"):
        send()
    assert Delivery.objects.count() == 1


def test_names_cannot_break_out_of_a_header(send, mailbox, firm):
    for name in [
        "A\r\nBcc: spy@example.com\r\n\r\nB",
        'A" <spy@example.com>, "B\\',
        "=?utf-8?q?A=0D=0ABcc:_spy@example.com?=",
        "Ä\u2028Bcc: spy@example.com\x85\x1b",
        "会社, " * 25,
    ]:
        configure(firm, name=name)
        send(subject=name)
        run_jobs()
        received = mailbox.mails[-1]
        assert set(received) == {
            *("Content-Type", "MIME-Version", "Date", "Message-ID", "Subject", "From", "To", "Reply-To")
        }
        assert [address.addr_spec for address in received["From"].addresses] == ["invup@example.com"]
        assert received["Subject"].isprintable()
    assert mailbox.recipients == ["pay@example.com"] * 5


@pytest.mark.parametrize(
    "addresses",
    [
        [],
        ["pay"],
        ["pay@example.com\nBcc: spy@example.com"],
        ['"a\\\x01b"@example.com'],
        ["=?utf-8?q?=0A?=@example.com"],
        ["ſam@example.com"],
        ["a" * 250 + "@example.com"],
        [f"{number}@example.com" for number in range(11)],
    ],
)
def test_bad_recipients_are_refused(addresses):
    with pytest.raises(Invalid):
        checked_recipients(addresses)


@pytest.mark.django_db(transaction=True)
def test_a_double_submit_and_a_job_run_by_two_workers_send_one_mail(send, mailbox, firm):
    key = uuid4()
    first, second = race(firm, [lambda: send(request_key=key)] * 2)
    assert first == second
    assert waiting_jobs().count() == 1
    race(firm, [lambda: delivery.deliver.work(firm, delivery_id=first[0].pk, attempts=0)] * 2)
    assert waiting_jobs().filter(task_name=delivery.hand_over.name).count() == 1
    race(firm, [lambda: delivery.hand_over.work(firm, delivery_id=first[0].pk, attempts=1)] * 2)
    assert mailbox.recipients == ["pay@example.com"]
