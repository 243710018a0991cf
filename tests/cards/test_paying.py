import json
import time
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal

import pytest

from invoicing.cards import gateway
from invoicing.cards.models import CardPayment
from invoicing.cards.setup import set_keys
from invoicing.closing.services import close_month
from invoicing.issuing.services import void_invoice
from invoicing.payments.models import Remittance
from invoicing.portal import paying
from invoicing.sending.links import revoke_link, share_invoice
from invoicing.sending.models import ReminderSettings
from invoicing.sending.queries import remindable_invoices
from invoicing.verify.queries import verify_books
from invup.notifications.models import Notification
from tests.cards.conftest import Payer
from tests.cards.stand_in import SECRET, TEST_KEY, signed
from tests.factories import ClientFactory, ManualInvoiceFactory, PaymentFactory
from tests.jobs.running import run_daily_jobs, run_jobs

TODAY, TOTAL = date(2031, 3, 31), Decimal("1234.56")


@pytest.fixture(autouse=True)
def clock(time_machine):
    time_machine.move_to(datetime(2031, 3, 31, 12, tzinfo=UTC))
    return time_machine


def received():
    return list(
        Remittance.objects.filter(source="stripe").values_list("amount", "unallocated", "received_on")
    )


def told(member):
    return [
        f"{each.title}. {each.detail}" for each in Notification.objects.filter(member=member).order_by("id")
    ]


def faults(firm):
    return [fault.message for verdict in verify_books(firm) for fault in verdict.faults]


@pytest.mark.parametrize("order", ["ww", "wr", "rw", "rr"])
def test_a_payment_is_recorded_once_by_whichever_comes_first(
    firm, admin, staff, invoice, payer, session, stripe, order
):
    event = stripe.complete(session)
    for step in order:
        assert payer.deliver(event) == 200 if step == "w" else "Thank you" in payer.comes_back(session).text
        assert received() == [(TOTAL, 0, TODAY)]
    invoice.refresh_from_db()
    assert invoice.balance == 0
    assert Remittance.objects.get().details == "Card pi_1"
    assert (len(told(admin)), told(staff), faults(firm)) == (1, [], [])
    assert "by card" not in payer.sees()


def test_stripe_is_asked_for_the_balance_and_the_money_pays_that_invoice(
    admin, customer, cards, invoice, stripe
):
    later = ManualInvoiceFactory(actor=admin, client=customer, lines=[["500"]], issued=True)
    PaymentFactory(invoice=later, amount=Decimal("100.01"))
    payer = Payer(admin, later)
    assert payer.presses_pay()["Refresh"] == f"0; url={stripe.last['url']}"
    assert (stripe.last["amount_total"], stripe.last["currency"]) == (39999, "usd")
    payer.deliver(stripe.complete(stripe.last))
    assert [each.paid for each in customer.invoices.order_by("id")] == [0, 500]


@pytest.mark.parametrize(
    ("currency", "total", "units", "on_account"),
    [("JPY", "5000", 5000, "0"), ("ISK", "5000", 500_000, "0"), ("KWD", "5.124", 5130, "0.006")],
)
def test_other_currencies_are_paid_in_full(firm, admin, cards, stripe, currency, total, units, on_account):
    client = ClientFactory(firm=firm, currency=currency)
    payer = Payer(admin, ManualInvoiceFactory(actor=admin, client=client, lines=[[total]], issued=True))
    assert ("rounded up" in payer.sees()) == (on_account != "0")
    payer.presses_pay()
    assert stripe.last["amount_total"] == units
    payer.deliver(stripe.complete(stripe.last))
    assert received() == [(Decimal(total) + Decimal(on_account), Decimal(on_account), TODAY)]
    assert faults(firm) == []


def test_coming_back_without_paying_records_nothing(payer, session):
    assert "has not confirmed" in payer.comes_back(session).text
    assert received() == []


def test_an_event_needs_a_fresh_signature_with_the_firms_secret(payer, session, stripe):
    event = stripe.complete(session)
    wrong = [
        "",
        "nonsense",
        "t=1,v1=é",
        signed(event, "whsec_another"),
        signed(event + " "),
        signed(event, at=time.time() - 301),
    ]
    assert {payer.deliver(event, signature) for signature in wrong} == {400}
    assert payer.deliver('{"object": "v2.core.event", "type": "v1.thin"}') == 400
    assert received() == []


def test_events_of_other_software_on_the_account_are_passed_over(payer, session, stripe):
    stripe.complete(session)
    for metadata in [None, {}, {"invup_payment": "x"}, {"invup_payment": "0" * 32}]:
        assert (
            payer.deliver(stripe.event("checkout.session.completed", session | {"metadata": metadata})) == 200
        )
    assert payer.deliver(stripe.event("customer.created", {"id": "cus_1"})) == 200
    assert received() == []


def test_a_delayed_method_counts_when_the_money_arrives(firm, clock, payer, session, stripe):
    ReminderSettings.objects.create(firm=firm, is_on=True, days=[1], since=TODAY)
    assert remindable_invoices(firm).count() == 1
    payer.deliver(completed := stripe.complete(session, delayed=True))
    assert "on its way" in payer.sees()
    assert "on its way" in payer.comes_back(session).text
    assert payer.presses_pay().url == payer.link
    assert (received(), remindable_invoices(firm).count()) == ([], 0)

    clock.shift(timedelta(days=3))
    payer.deliver(stripe.settle(session))
    payer.deliver(completed)
    assert received() == [(TOTAL, 0, date(2031, 4, 3))]
    assert CardPayment.objects.get().state == "paid"


@pytest.mark.parametrize("news", ["out of order", "daily job"])
def test_a_delayed_method_that_fails_can_be_tried_again(admin, payer, session, stripe, news):
    completed, failed = stripe.complete(session, delayed=True), stripe.settle(session, succeeds=False)
    if news == "out of order":
        payer.deliver(failed)
    payer.deliver(completed)
    if news == "daily job":
        run_daily_jobs()
    assert received() == []
    assert "failed" in told(admin)[0]
    payer.presses_pay()
    assert list(stripe.sessions) == ["cs_1", "cs_2"]


@pytest.mark.parametrize(
    ("meanwhile", "left", "words"),
    [
        ("void", TOTAL, "is void"),
        (TOTAL, TOTAL, "Nothing was left"),
        (Decimal(1000), Decimal(1000), "1,000.00 USD is on"),
    ],
)
def test_money_that_the_invoice_no_longer_needs_goes_on_account(
    firm, admin, customer, invoice, payer, session, stripe, meanwhile, left, words
):
    ManualInvoiceFactory(actor=admin, client=customer, issued=True)
    if meanwhile == "void":
        void_invoice(actor=admin, invoice_id=invoice.pk, voided_on=TODAY)
    else:
        PaymentFactory(invoice=invoice, amount=meanwhile)
    assert payer.deliver(stripe.complete(session)) == 200
    assert received() == [(TOTAL, left, TODAY)]
    assert words in told(admin)[0]
    assert faults(firm) == []


@pytest.mark.parametrize(("is_closed", "day"), [(False, TODAY), (True, date(2031, 4, 1))])
def test_a_late_event_keeps_its_day_unless_the_month_is_closed(
    firm, admin, clock, payer, session, stripe, is_closed, day
):
    event = stripe.complete(session)
    clock.shift(timedelta(days=2))
    if is_closed:
        close_month(actor=admin, month=TODAY, today=date(2031, 4, 2))
    assert payer.deliver(event) == 200
    assert received() == [(TOTAL, 0, day)]
    assert ("is closed" in told(admin)[0]) == is_closed
    assert faults(firm) == []


def test_pressing_again_resumes_the_session_until_the_balance_changes(invoice, payer, session, stripe):
    assert payer.presses_pay()["Refresh"].endswith(session["url"])
    PaymentFactory(invoice=invoice, amount=Decimal(1000))
    payer.presses_pay()
    assert [(each["status"], each["amount_total"]) for each in stripe.sessions.values()] == [
        ("expired", 123456),
        ("open", 23456),
    ]


def test_a_session_that_is_about_to_end_is_replaced(clock, payer, session, stripe):
    clock.shift(timedelta(minutes=50))
    payer.presses_pay()
    assert [each["status"] for each in stripe.sessions.values()] == ["expired", "open"]


def test_pressing_again_finds_a_payment_that_nobody_has_reported(payer, session, stripe):
    stripe.complete(session)
    assert payer.presses_pay().url == payer.link
    assert (received(), len(stripe.sessions)) == ([(TOTAL, 0, TODAY)], 1)


def test_a_session_that_is_paid_just_as_it_is_replaced_is_not_charged_twice(invoice, payer, session, stripe):
    PaymentFactory(invoice=invoice, amount=Decimal(1000))
    stripe.meanwhile = lambda path: path.endswith("/expire") and stripe.complete(session)
    assert payer.presses_pay().url == payer.link
    assert (received(), len(stripe.sessions)) == ([(TOTAL, 1000, TODAY)], 1)


def test_the_client_can_try_again_after_stripe_was_down(cards, payer, stripe):
    stripe.is_down = True
    assert "Try again in a few minutes" in payer.presses_pay().text
    stripe.is_down = False
    assert "Refresh" in payer.presses_pay()


def test_a_slow_stripe_is_given_up_on_and_its_retry_makes_no_second_session(
    cards, payer, stripe, monkeypatch
):
    monkeypatch.setattr(gateway, "TIMEOUT_SECONDS", 0.05)
    stripe.meanwhile = lambda path: time.sleep(0.3)
    assert "did not answer" in payer.presses_pay().text
    while len(stripe.calls) < 2 or not stripe.sessions:
        time.sleep(0.01)
    assert len(stripe.answers) == 1


def test_without_a_webhook_and_with_stripe_down_a_job_still_records_it(clock, payer, session, stripe):
    run_jobs()
    stripe.complete(session)
    stripe.is_down = True
    assert "has not confirmed" in payer.comes_back(session).text
    clock.shift(timedelta(hours=2))
    assert run_jobs(may_fail=True) == 1
    assert received() == []

    stripe.is_down = False
    clock.shift(timedelta(days=1))
    run_jobs()
    assert received() == [(TOTAL, 0, TODAY)]


def test_the_firm_is_told_once_why_stripe_refuses(admin, cards, payer, stripe):
    stripe.keys.clear()
    for _ in range(2):
        assert "The sender has been told" in payer.presses_pay().text
    [notice] = told(admin)
    assert notice.endswith("by card. Stripe does not accept the secret key.")


def test_a_session_of_an_earlier_stripe_account_does_not_block_the_invoice(admin, payer, session, stripe):
    stripe.sessions.clear()
    assert "Refresh" in payer.presses_pay()
    assert "can no longer be followed" in told(admin)[0]


def test_a_revoked_link_starts_nothing_but_its_payment_is_recorded(admin, invoice, payer, session, stripe):
    revoke_link(actor=admin, invoice_id=invoice.pk)
    token = share_invoice(actor=admin, invoice_id=invoice.pk).token
    assert payer.presses_pay().status_code == 404
    stripe.complete(session)
    page = payer.comes_back(session).text
    assert ("Thank you" in page, token in page) == (True, False)


def test_a_test_key_never_touches_the_books(admin, payer, stripe):
    set_keys(actor=admin, api_key=TEST_KEY, webhook_secret=SECRET)
    assert "by card (test)" in payer.sees()
    payer.presses_pay()
    assert payer.deliver(stripe.complete(stripe.last)) == 200
    assert "The test worked" in payer.comes_back(stripe.last).text
    assert received() == []


def test_the_firm_is_told_of_a_dispute_once(admin, payer, session, stripe):
    payer.deliver(stripe.complete(session))
    for _ in range(2):
        payer.deliver(stripe.event("charge.dispute.created", {"id": "dp_1", "payment_intent": "pi_1"}))
    assert ["was disputed" in each for each in told(admin)] == [False, True]


def test_what_stripe_took_is_recorded_and_verify_notices_a_difference(firm, payer, session, stripe):
    event = json.loads(stripe.complete(session))
    event["data"]["object"]["amount_total"] = 100
    payer.deliver(json.dumps(event))
    assert received() == [(1, 0, TODAY)]
    assert "recorded otherwise" in faults(firm)[0]


def test_a_link_cannot_call_stripe_without_end(cards, payer, stripe, monkeypatch):
    monkeypatch.setattr(paying, "CALLS_PER_HOUR", 2)
    assert [payer.presses_pay().status_code for _ in range(3)] == [200, 200, 409]
    assert len(stripe.calls) == 2
