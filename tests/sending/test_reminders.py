from datetime import UTC, date, datetime

import pytest

from invoicing.sending.links import revoke_link
from invoicing.sending.models import Delivery
from invoicing.sending.queries import exempt_client_ids, live_link_of
from invoicing.sending.reminders import queue_reminders, reminder_settings_of, set_reminders
from invoicing.sending.services import send_invoice
from invup.models import AuditEvent
from tests.factories import ClientFactory, CreditNoteFactory, ManualInvoiceFactory, PaymentFactory
from tests.invoicing import actions
from tests.jobs.running import run_daily_jobs, run_jobs
from tests.sending.mail_server import text_of
from tests.threads import race


@pytest.fixture
def switch_on(admin):
    usual = {"actor": admin, "today": date(2026, 4, 1), "is_on": True, "days": [7, 14, 30], "message": "Psst"}
    return lambda **options: set_reminders(**usual | options)


@pytest.fixture
def reminded(mailbox, time_machine):
    """Lets workers run on these days of May, and returns those on which mail arrived."""

    def run(days):
        arrivals = []
        for day in days:
            time_machine.move_to(datetime(2026, 5, day, 9, tzinfo=UTC))
            before = len(mailbox.envelopes)
            run_daily_jobs()
            arrivals += [day] * (len(mailbox.envelopes) - before)
        return arrivals

    return run


@pytest.mark.parametrize(
    ("options", "running", "expected"),
    [
        ({}, range(1, 32), [8, 15, 31]),
        ({"is_on": False}, [8, 15], []),
        ({"today": date(2026, 5, 16)}, [16, 17, 31], [31]),
        # After days with no worker, only the latest is sent, and only while it is fresh.
        ({"days": [7, 9, 11]}, [13, 14, 16, 17], [13]),
        ({}, [23, 24, 31], [31]),
        ({}, [14, 15, 16, 17, 18], [14, 17]),
    ],
)
def test_when_reminders_go_out(invoice, switch_on, reminded, options, running, expected):
    switch_on(**options)
    assert reminded(running) == expected


def test_reminders_are_off_until_the_firm_asks_and_then_skip_the_past(invoice, switch_on, reminded):
    assert reminded([8]) == []
    switch_on(is_on=False)
    switch_on(today=date(2026, 5, 9))
    assert reminded([9, 10, 15]) == [15]


def test_only_what_is_still_owed_is_chased(invoice, accountant, customer, switch_on, reminded, mailbox):
    def issue(client=customer):
        return ManualInvoiceFactory(actor=accountant, client=client, lines=[["100"]], issued=True)

    PaymentFactory(actor=accountant, invoice=issue(), amount="100")
    CreditNoteFactory(actor=accountant, invoice=issue(), amount="100")
    actions.void(accountant, issue())
    issue(exempt := ClientFactory(firm=customer.firm, name="Exempt", email="exempt@example.com"))
    issue(ClientFactory(firm=customer.firm, name="No address"))
    PaymentFactory(actor=accountant, invoice=invoice, amount="400")
    CreditNoteFactory(actor=accountant, invoice=invoice, amount="50")
    switch_on(exempt=[exempt])

    assert reminded([8]) == [8]
    (received,) = mailbox.mails
    assert received["Subject"] == "Reminder: Invoice 0001 from Sample & Partners"
    assert text_of(received).startswith("Psst\n")
    assert "Overdue: 1,050.00 USD, which was due on May 1, 2026" in text_of(received)
    assert live_link_of(invoice).url in text_of(received)


def test_a_payment_stops_a_reminder_that_is_waiting(firm, invoice, accountant, switch_on, mailbox):
    switch_on()
    queue_reminders(firm=firm, today=date(2026, 5, 8))
    PaymentFactory(actor=accountant, invoice=invoice, amount="1500")
    run_jobs()
    assert (Delivery.objects.get().state, mailbox.mails) == ("cancelled", [])


def test_it_goes_to_whoever_last_got_the_invoice_and_revives_no_link(
    invoice, accountant, switch_on, reminded, mailbox, time_machine
):
    switch_on()
    time_machine.move_to(datetime(2026, 5, 7, tzinfo=UTC))
    for address in ("wrong@example.com", "right@example.com"):
        send_invoice(actor=accountant, invoice_id=invoice.pk, recipients=[address])
    run_jobs()
    revoke_link(actor=accountant, invoice_id=invoice.pk)
    assert reminded([8, 9, 10]) == [10]
    assert mailbox.recipients[2:] == ["right@example.com"]
    assert "http" not in text_of(mailbox.mails[2])


@pytest.mark.django_db(transaction=True)
def test_workers_at_the_same_moment_queue_one(firm, invoice, switch_on, mailbox):
    switch_on()
    race(firm, [lambda: queue_reminders(firm=firm, today=date(2026, 5, 8))] * 3)
    run_jobs()
    assert mailbox.recipients == ["pay@example.com"]


def test_the_settings_page_checks_saves_and_audits(as_, firm, admin, customer):
    browser, url = as_(admin), firm.url("reminders:edit")
    assert "has no mail server" in browser.get(url).text
    for days in ("0", "366", "-1", "1.5", "soon", ",", "1 2 3 4 5 6 7", "9" * 90):
        response = browser.post(url, {"is_on": "on", "days": days})
        assert (response.status_code, list(response.context["form"].errors)) == (422, ["days"]), days
    assert not reminder_settings_of(firm).is_on

    browser.post(url, {"is_on": "on", "days": "20; 5, 5", "message": "Psst", "exempt": customer.pk})
    assert (reminder_settings_of(firm).days, list(exempt_client_ids(firm))) == ([5, 20], [customer.pk])
    changes = AuditEvent.objects.get(summary="Changed the overdue reminders").changes
    assert changes["send reminders"] == [False, True]
    assert changes["exempt clients"] == [[], ["Acme Example Co"]]
