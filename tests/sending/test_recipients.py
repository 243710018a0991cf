"""Which of a client's contacts get which mail, at a real mail server."""

from datetime import UTC, date, datetime, timedelta

import pytest
from django.utils import timezone

from invoicing.contacts.services import delete_contact, update_contact
from invoicing.sending.models import Delivery
from invoicing.sending.reminders import queue_reminders, set_reminders
from invoicing.sending.services import retry_delivery, send_invoice
from invup.refusals import Invalid, Refusal
from tests.api.calling import Api
from tests.contracts.test_runs import APRIL, fixed, monthly, run
from tests.factories import CreditNoteFactory
from tests.jobs.running import run_jobs
from tests.rows import configure


@pytest.fixture
def arrived(mailbox):
    """Lets the workers run, and returns the names of those who got mail since it was last asked."""

    def names():
        run_jobs()
        recipients, mailbox.envelopes = mailbox.recipients, []
        return sorted(address.partition("@")[0] for address in recipients)

    return names


@pytest.fixture
def send(accountant, invoice, mailbox, time_machine):
    time_machine.move_to(datetime(2026, 4, 2, tzinfo=UTC))
    return lambda **options: send_invoice(actor=accountant, invoice_id=invoice.pk, **options)


@pytest.fixture
def remind(firm, admin, invoice, mailbox, time_machine):
    def queue():
        set_reminders(actor=admin, today=date(2026, 4, 1), is_on=True, days=[7], message="Psst")
        time_machine.move_to(datetime(2026, 5, 8, 9, tzinfo=UTC))
        queue_reminders(firm=firm, today=date(2026, 5, 8))

    return queue


@pytest.fixture
def change(accountant):
    return lambda one, **values: update_contact(
        actor=accountant, client_id=one.client_id, contact_id=one.pk, **values
    )


@pytest.fixture
def remove(accountant):
    return lambda one: delete_contact(actor=accountant, client_id=one.client_id, contact_id=one.pk)


def test_an_invoice_and_its_credit_note_reach_each_marked_contact_once(
    accountant, invoice, contact, send, mailbox, arrived
):
    contact("bob", "invoices", "copies")
    contact("ann", "invoices")
    contact("cat", "copies")
    contact("dan", "reminders")
    send()
    run_jobs()
    assert [each.rcpt_tos for each in mailbox.envelopes] == [
        [f"{n}@example.com"] for n in ("ann", "bob", "cat")
    ]
    headers = {(mail["To"], mail["Cc"]) for mail in mailbox.mails}
    assert headers == {("ann@example.com, bob@example.com", "cat@example.com")}
    arrived()

    note = CreditNoteFactory(actor=accountant, invoice=invoice, amount="50")
    send_invoice(actor=accountant, invoice_id=note.pk)
    assert arrived() == ["ann", "bob", "cat"]


def test_the_clients_own_address_gets_invoices_until_a_contact_does(customer, contact, send, arrived):
    contact("PAY", "copies")
    contact("cat", "copies")
    send()
    assert arrived() == ["cat", "pay"]
    configure(customer, email="")
    with pytest.raises(Invalid, match="or mark a contact to get invoices"):
        send()


def test_a_contract_sends_to_the_contacts(firm, admin, customer, contact, arrived):
    contact("ann", "invoices")
    contact("cat", "copies")
    monthly(admin, customer, fixed(), finish="send")
    [billed] = run(firm, APRIL)
    assert (billed.note, arrived()) == ("", ["ann", "cat"])


def test_a_program_that_names_the_recipients_mails_nobody_else(admin, invoice, contact, arrived):
    contact("ann", "invoices")
    contact("cat", "copies")
    api, path = Api(admin), f"invoices/{invoice.pk}/send"
    api.post(path, recipients=["zed@example.com"])
    assert arrived() == ["zed"]
    api.post(path, copies=[])
    assert arrived() == ["ann"]
    queued = api.post(path, copies=["ANN@example.com", "Zed <zed@example.com>"])["items"]
    assert [(each["recipient"], each["is_copy"]) for each in queued] == [
        ("ann@example.com", False),
        ("zed@example.com", True),
    ]


def test_the_dialog_starts_with_the_contacts_and_offers_the_rest(
    as_, firm, accountant, invoice, contact, arrived
):
    browser, url = as_(accountant), firm.url("sending:send", invoice.pk)
    assert list(browser.get(url).context["form"].fields) == ["recipients", "subject", "message"]
    contact("ann", "invoices")
    contact("cat", "copies")
    contact("dan")
    form = browser.get(url).context["form"]
    assert (form["recipients"].value(), form["copies"].value()) == ("ann@example.com", "cat@example.com")
    assert form.fields["others"].choices == [("dan@example.com", "Dan (dan@example.com)")]

    data = {"recipients": "ann@example.com", "copies": "cat@example.com, dan@example.com", "subject": "Hi"}
    for field, bad in [("copies", "cat"), ("recipients", "")]:
        assert list(browser.post(url, data | {field: bad}).context["form"].errors) == [field]
    browser.post(url, data | {"others": "dan@example.com"})
    assert arrived() == ["ann", "cat", "dan"]


def test_a_reminder_goes_to_those_marked_on_its_day(contact, send, remind, change, remove, arrived):
    ann, bob, cat = (contact(name, "invoices", "reminders") for name in ("ann", "bob", "cat"))
    contact("fay", "copies")
    send()
    assert arrived() == ["ann", "bob", "cat", "fay"]
    remove(ann)
    change(bob, email="robert@example.com")
    change(cat, gets_reminders=False)
    contact("dan", "reminders")
    remind()
    remind()
    assert arrived() == ["dan", "robert"]


@pytest.mark.parametrize(("typed", "expected"), [([], ["pay"]), (["zed@example.com"], ["zed"])])
def test_with_nobody_marked_a_reminder_passes_over_contacts_and_copies(
    contact, send, remind, change, remove, arrived, typed, expected
):
    ann, bob, cat = contact("ann", "invoices", "reminders"), contact("bob"), contact("cat", "invoices")
    send(recipients=[ann.email, bob.email, cat.email, *typed], copies=["boss@example.com"])
    arrived()
    remove(ann)
    change(bob, email="robert@example.com")
    remind()
    assert arrived() == expected


def test_a_waiting_reminder_follows_its_contact(contact, remind, change, remove, arrived):
    ann, bob, cat, dan = (contact(name, "reminders") for name in ("ann", "bob", "cat", "dan"))
    remind()
    remove(ann)
    change(bob, email="robert@example.com")
    change(cat, gets_reminders=False)
    change(dan, email="", gets_reminders=False)
    assert arrived() == ["robert"]
    assert list(Delivery.objects.order_by("id").values_list("state", "reason")) == [
        ("cancelled", "The contact was removed."),
        ("sent", ""),
        ("cancelled", "The contact no longer gets reminders."),
        ("cancelled", "The contact no longer has an email address."),
    ]


def test_trying_again_uses_the_corrected_address(
    accountant, invoice, contact, send, change, remove, mailbox, arrived
):
    def retry(delivery):
        retry_delivery(actor=accountant, invoice_id=invoice.pk, delivery_id=delivery.pk, now=timezone.now())

    ann, bob = contact("ann", "invoices"), contact("bob", "invoices")
    mailbox.refusals = dict.fromkeys([ann.email, bob.email], "550 No such user")
    to_ann, to_bob = send()
    assert arrived() == []
    change(ann, email="anne@example.com")
    remove(bob)
    retry(to_ann)
    with pytest.raises(Refusal, match="The contact was removed"):
        retry(to_bob)
    assert arrived() == ["anne"]


def test_a_corrected_address_does_not_get_the_mail_twice(
    contact, send, change, mailbox, arrived, time_machine
):
    ann, bob = contact("ann", "invoices"), contact("bob", "invoices")
    mailbox.refusals = dict.fromkeys([ann.email, bob.email], "450 Later")
    send(copies=["robert@example.com"])
    assert arrived() == ["robert"]
    change(ann, email="anne@example.com")
    change(bob, email="Robert@example.com")
    send(recipients=["anne@example.com"])
    time_machine.shift(timedelta(minutes=2))
    assert arrived() == ["anne"]
    assert [each.state for each in Delivery.objects.order_by("id")] == [
        "cancelled",
        "cancelled",
        "sent",
        "sent",
    ]
