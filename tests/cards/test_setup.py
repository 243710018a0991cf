import logging
from io import BytesIO
from zipfile import ZipFile

import pytest
from django.conf import settings as django_settings
from django.utils.module_loading import import_string

from invoicing.cards.keys import api_key_of
from invoicing.cards.models import CardPayment, CardSettings
from invoicing.cards.setup import set_keys
from invup.audit.models import AuditEvent
from invup.refusals import Forbidden
from invup.runtime.logs import Formatter
from reports.firm_data.export import export_firm
from tests.cards.stand_in import API_KEY, SECRET, TEST_KEY
from tests.jobs.running import run_daily_jobs, run_jobs

KEYS = {"api_key": f" {API_KEY}\n", "webhook_secret": SECRET}


def start_server():
    for name in django_settings.ENCRYPT_AT_START:
        import_string(name)()


def test_cards_are_off_until_the_keys_are_entered(as_, admin, firm, payer, stripe):
    assert "by card" not in payer.sees()
    assert payer.presses_pay().url == payer.link
    assert payer.deliver("{}") == 404
    assert stripe.calls == []

    page = as_(admin).post(firm.url("cards:settings"), KEYS, follow=True).text
    assert "Not checked yet" in page
    assert "Pay 1,234.56 USD by card" in payer.sees()
    run_jobs()
    assert "Stripe accepted it" in as_(admin).get(firm.url("cards:settings")).text


def test_a_key_that_stripe_refuses_is_pointed_out(as_, admin, firm, cards, stripe):
    stripe.keys.clear()
    run_jobs()
    assert "Stripe refused it" in as_(admin).get(firm.url("cards:settings")).text


def test_the_secrets_are_never_stored_shown_audited_or_exported_as_typed(as_, owner, firm):
    browser, url = as_(owner), firm.url("cards:settings")
    refused = browser.post(url, KEYS | {"webhook_secret": "standin_wrong"})
    saved = browser.post(url, KEYS | {"once_key": "a"}, follow=True)
    after_back = browser.post(url, {"api_key": f"{API_KEY}2", "once_key": "a"})
    assert [each.status_code for each in (refused, saved, after_back)] == [422, 200, 409]
    with ZipFile(BytesIO(b"".join(export_firm(actor=owner)))) as archive:
        exported = "".join(archive.read(name).decode() for name in archive.namelist())
    stored = str([*CardSettings.objects.values(), *AuditEvent.objects.values()])

    for text in (refused.text, saved.text, after_back.text, exported, stored):
        assert "standin" not in text
    assert "fernet:" not in exported + saved.text
    assert "Entered Stripe's live key and signing secret" in exported
    assert api_key_of(firm) == API_KEY


def test_the_log_hides_stripes_secrets():
    line = Formatter().format(logging.makeLogRecord({"msg": f"Tried {API_KEY} and {SECRET} today"}))
    assert line == "Tried rk_live_[hidden] and whsec_[hidden] today"


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ({"api_key": "pk_live_standin_fictional"}, "It starts with sk_ or rk_"),
        ({"api_key": TEST_KEY}, "Paste the new one too"),
        ({"api_key": f"{API_KEY}2", "webhook_secret": API_KEY}, "It starts with whsec_"),
        ({}, "Paste a new key"),
    ],
)
def test_wrong_keys_change_nothing(as_, admin, firm, cards, typed, message):
    response = as_(admin).post(firm.url("cards:settings"), typed)
    assert (response.status_code, message in response.text) == (422, True)
    assert api_key_of(firm) == API_KEY


def test_an_accountant_cannot_redirect_the_money(accountant):
    with pytest.raises(Forbidden):
        set_keys(actor=accountant, api_key=API_KEY, webhook_secret=SECRET)


def test_the_keys_follow_a_change_of_the_secret_key(settings, firm, payer, session, stripe):
    settings.OLD_SECRET_KEY, settings.SECRET_KEY = settings.SECRET_KEY, "the next key"
    start_server()
    settings.OLD_SECRET_KEY = ""
    assert api_key_of(firm) == API_KEY
    assert payer.deliver(stripe.complete(session)) == 200


def test_without_the_old_secret_key_cards_wait_and_nothing_is_lost(
    as_, admin, firm, settings, payer, session, stripe, caplog
):
    old, settings.SECRET_KEY = settings.SECRET_KEY, "the next key"
    start_server()
    assert "These firms cannot take cards" in caplog.text
    assert "by card" not in payer.sees()
    assert "cannot be read" in as_(admin).get(firm.url("cards:settings")).text
    assert payer.deliver(event := stripe.complete(session)) == 503

    settings.OLD_SECRET_KEY = old
    assert payer.deliver(event) == 200
    assert "nothing to pay" in payer.sees()


def test_switching_off_hides_the_button_and_still_records_what_has_begun(
    as_, admin, firm, payer, session, stripe
):
    as_(admin).post(firm.url("cards:switch"), {"to": "off"})
    assert "by card" not in payer.sees()
    assert payer.presses_pay().url == payer.link
    assert "A payment has begun" in as_(admin).get(firm.url("cards:remove")).text
    payer.deliver(stripe.complete(session))
    assert "nothing to pay" in payer.sees()


def test_removing_the_keys_gives_up_what_has_begun(as_, admin, firm, payer, session, stripe):
    payer.deliver(stripe.complete(session, delayed=True))
    as_(admin).post(firm.url("cards:remove"))
    assert (CardSettings.objects.count(), CardPayment.objects.get().state) == (0, "expired")
    run_daily_jobs()
    assert len(stripe.calls) == 1
