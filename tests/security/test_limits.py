from datetime import timedelta

import pytest
import time_machine
from django.db import connection
from django.utils import timezone

from invoicing.sending.services import send_invoice
from invup.api import throttle
from invup.firms.mail_limit import count_mail
from invup.limits.models import LimitCounter
from invup.limits.tallies import Limit, network_of
from invup.limits.upkeep import delete_what_has_expired
from invup.notifications.services import notify
from tests.api.calling import Api
from tests.factories import EntryFactory, InvoiceFactory, MemberFactory, RateFactory
from tests.jobs.running import run_jobs
from tests.security.codes import with_password
from tests.threads import race

pytestmark = pytest.mark.django_db


@pytest.fixture
def clock():
    with time_machine.travel(timezone.now(), tick=False) as clock:
        yield clock


def test_password_guesses_are_counted_for_the_account_under_any_host_name_and_address(staff):
    for number in range(5):
        with_password(staff, "wrong", HTTP_HOST=f"localhost:{number + 1}", REMOTE_ADDR=f"192.0.2.{number}")
    assert "Too many failed attempts" in with_password(staff).answer.text


def test_password_guesses_are_counted_for_the_address_across_accounts(firm, staff):
    for _ in range(10):
        with_password(MemberFactory(firm=firm), "wrong")
    assert "Too many failed attempts" in with_password(staff).answer.text
    assert with_password(staff, REMOTE_ADDR="192.0.2.1").answer.url == "/"


def test_a_token_has_so_many_requests_a_minute_failed_ones_included(admin, settings, clock):
    settings.API_REQUESTS_PER_MINUTE = 2
    api, other = Api(admin), Api(admin)
    api.get("me")
    api.get("clients/1", 404)
    clock.shift(20)
    refused = api.send("POST", "clients", {"name": "Acme"})
    assert (refused.status_code, refused["Retry-After"]) == (429, "40")
    assert other.ids("clients") == []
    clock.shift(40)
    api.post("clients", name="Acme")


def test_bad_tokens_are_counted_by_address_and_hold_up_no_good_one(admin, monkeypatch, clock):
    monkeypatch.setattr(throttle, "BAD_TOKENS_PER_MINUTE", 2)
    answers = [Api(token=f"invup_{admin.firm_id}_{number}").send("GET", "me") for number in range(3)]
    assert [(each.status_code, each.get("Retry-After")) for each in answers] == [
        *[(401, None)] * 2,
        (429, "60"),
    ]
    assert LimitCounter.objects.count() == 1
    assert Api(token="invup_1_0").send("GET", "me", REMOTE_ADDR="192.0.2.1").status_code == 401
    Api(admin).get("me")
    clock.shift(60)
    delete_what_has_expired(timestamp=0)
    assert not LimitCounter.objects.exists()


@pytest.mark.parametrize(
    ("address", "network"),
    [("192.0.2.7", "192.0.2.7"), ("::ffff:192.0.2.7", "192.0.2.7"), ("2001:db8::7", "2001:db8::/64")],
)
def test_an_address_counts_as_its_network(rf, address, network):
    assert network_of(rf.get("/", REMOTE_ADDR=address, HTTP_X_FORWARDED_FOR="192.0.2.99")) == network


@pytest.mark.django_db(transaction=True)
def test_connections_that_count_at_once_share_one_unlogged_tally(firm):
    limit = Limit("test", 3, timedelta(minutes=1))
    assert race(firm, [lambda: limit.count(timezone.now())] * 8).count(None) == 3
    with connection.cursor() as cursor:
        cursor.execute("SELECT relpersistence FROM pg_class WHERE relname = 'invup_tally'")
        assert cursor.fetchall() == [("u",)]


def test_mail_beyond_a_firms_limit_waits_for_the_next_day(
    as_, firm, admin, outsider, customer, project, settings, mailoutbox, clock
):
    settings.MAIL_CONFIGURED, settings.MAILS_PER_DAY = True, 2
    RateFactory(firm=firm, bill_rate=100)
    EntryFactory(member=admin, project=project)
    invoice, url = InvoiceFactory(actor=admin, client=customer, issued=True), firm.url("members:add")

    def invite(email):
        return as_(admin).post(
            url, {"name": "Pat", "email": email, "role": "staff", "invite": "on"}, follow=True
        )

    invite("one@example.com")
    send_invoice(actor=admin, invoice_id=invoice.pk, recipients=["two@example.com", "three@example.com"])
    run_jobs()
    page = invite("never@example.com")
    assert "daily limit of mail" in page.text
    assert page.context["link"]
    assert [mail.to for mail in mailoutbox] == [["one@example.com"], ["two@example.com"]]
    waiting = invoice.deliveries.get(state="retrying")
    assert (waiting.attempts, waiting.reason) == (0, "The firm has reached its daily limit of mail.")
    assert count_mail(outsider.firm, timezone.now()) is None

    for title in ("First", "Second", "Third"):
        notify(firm, [admin], title=title, path="/")
        run_jobs()
    assert [mail.subject for mail in mailoutbox[2:]] == ["First", "Second"]
    clock.shift(timedelta(days=1))
    run_jobs()
    assert sorted(mail.to for mail in mailoutbox[4:]) == [[admin.email], ["three@example.com"]]
