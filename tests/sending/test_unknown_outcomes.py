"""A mail server that has a whole mail may deliver it, whether or not Invup hears so."""

from datetime import timedelta

import pytest
from django.db import OperationalError, connection
from django.utils import timezone

from invoicing.sending import delivery
from invoicing.sending.models import Delivery
from invoicing.sending.reminders import queue_reminders, set_reminders
from invoicing.sending.services import send_invoice
from invup.audit.queries import history_of
from invup.jobs.firm_jobs import QUEUE
from invup.notifications.mail import mail_notifications
from invup.notifications.models import Notification
from invup.sign_in.mail import queue_password_link
from tests.factories import MemberFactory
from tests.jobs.running import run_jobs, waiting_jobs


@pytest.fixture
def run_for_days(time_machine):
    def run():
        for _ in range(8):
            run_jobs(may_fail=True)
            time_machine.move_to(timezone.now() + timedelta(days=1))
        assert not waiting_jobs().exists()

    return run


def state():
    return Delivery.objects.latest("id").state


def test_the_answer_to_a_whole_mail_is_awaited_longer_than_any_other(
    accountant, invoice, mailbox, settings, run_for_days
):
    settings.EMAIL_TIMEOUT, mailbox.delay = 1, 1.3
    send_invoice(actor=accountant, invoice_id=invoice.pk)
    run_for_days()
    assert (len(mailbox.mails), state()) == (1, "sent")
    assert settings.EMAIL_ANSWER_TIMEOUT == 10 * 60


@pytest.mark.parametrize("fault", [{"delay": 1}, {"hangs_up": True}])
def test_with_no_answer_only_a_person_sends_it_again(
    as_, firm, accountant, invoice, mailbox, settings, run_for_days, fault
):
    settings.EMAIL_ANSWER_TIMEOUT = 0.2
    vars(mailbox).update(fault)
    (sent,) = send_invoice(actor=accountant, invoice_id=invoice.pk)
    run_for_days()
    assert (len(mailbox.mails), state()) == (1, "unknown")
    assert history_of(accountant, invoice)[0].summary.startswith("May have mailed Invoice 0001 to pay@")
    assert "Send again" in as_(accountant).get(firm.url("invoices:show", invoice.pk)).text

    mailbox.delay, mailbox.hangs_up, settings.EMAIL_ANSWER_TIMEOUT = 0, False, 30
    as_(accountant).post(firm.url("sending:retry", invoice.pk, sent.pk))
    run_jobs()
    first, second = mailbox.mails
    assert (state(), first["Message-ID"]) == ("sent", second["Message-ID"])


@pytest.mark.parametrize("fault", [SystemExit, OperationalError])
def test_a_worker_that_loses_its_record_of_a_mail_does_not_repeat_it(
    accountant, invoice, mailbox, monkeypatch, run_for_days, fault
):
    def fail(*arguments):
        raise fault

    send_invoice(actor=accountant, invoice_id=invoice.pk)
    with monkeypatch.context() as patch:
        patch.setattr(delivery, "record", fail)
        with pytest.raises(fault):
            run_jobs()
    with connection.cursor() as cursor:
        cursor.execute("SELECT id FROM procrastinate_jobs WHERE status = 'doing'")
        QUEUE.retry_job_by_id(cursor.fetchone()[0], retry_at=timezone.now())
    run_for_days()
    assert (len(mailbox.mails), state()) == (1, "unknown")


def test_a_reminder_goes_once_to_whoever_may_have_got_the_invoice(
    firm, owner, invoice, mailbox, run_for_days, time_machine
):
    mailbox.hangs_up = True
    time_machine.move_to("2026-04-01 12:00Z")
    set_reminders(actor=owner, today=invoice.issued_on, is_on=True, days=[7], message="")
    send_invoice(actor=owner, invoice_id=invoice.pk, recipients=["books@example.com"])
    run_jobs()
    time_machine.move_to("2026-05-08 12:00Z")
    for _ in range(2):
        queue_reminders(firm=firm, today=invoice.due_on + timedelta(7))
        run_for_days()
    assert (mailbox.recipients, state()) == (["books@example.com"] * 2, "unknown")


def test_a_notification_and_a_password_link_go_once(firm, staff, mailbox, run_for_days):
    mailbox.hangs_up = True
    Notification.objects.create(firm=firm, member=staff, title="Approved", path="/", to_mail=True)
    mail_notifications.queue(firm, member_id=staff.pk)
    queue_password_link(staff.user)
    run_for_days()
    assert len(mailbox.mails) == 2
    assert not Notification.objects.get().to_mail


def test_a_page_does_not_wait_long_nor_call_the_mail_unsent(as_, firm, owner, mailbox, settings):
    settings.EMAIL_PAGE_TIMEOUT, mailbox.delay = 1, 3
    new = MemberFactory(firm=firm, user=None, email="new@example.com")
    page = as_(owner).post(firm.url("members:invite", new.pk), {"mail": "on"}, follow=True).text
    assert mailbox.recipients == ["new@example.com"]
    assert "may not arrive" in page


def test_a_sign_up_link_that_may_have_gone_is_not_called_unsent(as_, mailbox, settings):
    settings.SIGNUP_OPEN, mailbox.hangs_up = True, True
    response = as_(None).post("/account/signup/", {"email": "new@example.com"})
    assert mailbox.recipients == ["new@example.com"]
    assert "account/sign_up_mailed.html" in [template.name for template in response.templates]
