from threading import Thread
from urllib.parse import urlsplit

import pytest
from django.test import Client
from django.urls import reverse

from invoicing.cards.setup import set_keys
from invoicing.sending.links import share_invoice
from tests.cards.stand_in import API_KEY, SECRET, StandIn, signed
from tests.clients import SignedIn
from tests.factories import ManualInvoiceFactory


@pytest.fixture(autouse=True)
def stripe(settings, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with StandIn() as stand_in:
        Thread(target=stand_in.serve_forever, args=[0.01], daemon=True).start()
        settings.STRIPE_API_URL = stand_in.url
        yield stand_in
        stand_in.shutdown()


@pytest.fixture
def cards(admin):
    return set_keys(actor=admin, api_key=API_KEY, webhook_secret=SECRET)


@pytest.fixture
def invoice(admin, customer):
    return ManualInvoiceFactory(actor=admin, client=customer, lines=[["1234.56"]], issued=True)


class Payer:
    """The client, and Stripe's posts to the webhook. Neither has an account or a CSRF token."""

    def __init__(self, member, invoice, browser=None):
        self.browser: Client = browser or SignedIn(None, enforce_csrf_checks=True)
        self.link = urlsplit(share_invoice(actor=member, invoice_id=invoice.pk).url).path
        self.webhook = reverse("stripe_webhook", args=[member.firm.slug])

    def sees(self):
        return self.browser.get(self.link).text

    def presses_pay(self):
        return self.browser.post(f"{self.link}pay/")

    def comes_back(self, session):
        return self.browser.get(urlsplit(session["success_url"]).path)

    def deliver(self, event, signature=None):
        headers = {"Stripe-Signature": signed(event) if signature is None else signature}
        return self.browser.post(self.webhook, event, "application/json", headers=headers).status_code


@pytest.fixture
def payer(admin, invoice):
    return Payer(admin, invoice)


@pytest.fixture
def session(cards, payer, stripe):
    """The client is on Stripe's page."""
    assert payer.presses_pay().status_code == 200
    return stripe.last
