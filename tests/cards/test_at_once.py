"""With real transactions, and in a real browser."""

from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import pytest
from django.db import connection
from django.test import Client
from playwright.sync_api import expect

from invoicing.payments.models import Remittance
from tests.browser import serious_findings
from tests.cards.conftest import Payer

pytestmark = pytest.mark.django_db(transaction=True)


def together(*actions):
    """Unlike `race`, outside any transaction, as requests are."""
    barrier = Barrier(len(actions))

    def run(action):
        try:
            barrier.wait(timeout=30)
            return action()
        finally:
            connection.close()

    with ThreadPoolExecutor(len(actions)) as pool:
        return list(pool.map(run, actions))


def test_two_tabs_get_one_session_and_the_webhook_and_return_record_it_once(admin, cards, invoice, stripe):
    one, two, three = (Payer(admin, invoice, Client()) for _ in range(3))
    pages = together(one.presses_pay, two.presses_pay)
    [session] = stripe.sessions.values()
    assert {page["Refresh"] for page in pages} == {f"0; url={session['url']}"}

    event = stripe.complete(session)
    answers = together(
        lambda: one.deliver(event), lambda: two.deliver(event), lambda: three.comes_back(session).status_code
    )
    assert (answers, Remittance.objects.count()) == ([200, 200, 200], 1)


def test_no_transaction_is_open_while_stripe_is_waited_for(cards, payer, stripe):
    database, in_transaction = connection.connection, []
    stripe.meanwhile = lambda path: in_transaction.append(database.info.transaction_status.name)
    payer.presses_pay()
    payer.presses_pay()
    stripe.complete(stripe.last)
    payer.comes_back(stripe.last)
    assert in_transaction == ["IDLE"] * 3


def test_a_client_pays_in_the_browser_under_the_usual_policy(visit, server, settings, cards, payer):
    settings.BASE_URL = server.url
    page = visit(None, payer.link)
    assert serious_findings(page) == []
    pay = page.get_by_role("button", name="Pay 1,234.56 USD by card")
    pay.click()
    expect(page.get_by_role("button", name="Pay now")).to_be_visible()
    page.go_back(wait_until="commit")
    pay.click()
    page.get_by_role("button", name="Pay now").click()
    expect(page.get_by_role("heading", name="Thank you")).to_be_visible()
    page.get_by_role("link", name="Back to the invoice").click()
    expect(page.get_by_text("There is nothing to pay.")).to_be_visible()
