from datetime import date, timedelta

import pytest
from django.contrib.messages import get_messages
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from django.utils import timezone

from invoicing.models import Invoice
from invup.models import Firm, Token, UsedKey
from invup.web.once.answers import delete_expired_keys
from invup.web.once.writes import WriteWatch
from tests.access.test_walk import address, undone
from tests.access.walk import World, known_pages
from tests.clients import HTMX, SignedIn
from tests.factories import ClientFactory, EntryFactory, MemberFactory, RateFactory
from tests.forms.markup import hidden_values
from tests.threads import race
from timeentries.models import Entry

KEY = {"once_key": "first"}
PAGES = {page.name: page for page in known_pages()}


@pytest.fixture
def world(owner):
    return World(owner)


@pytest.fixture
def user(owner):
    return SignedIn(owner)


@pytest.fixture
def log(world, user):
    def post(headers=None, browser=user, **values):
        data = {
            "project": world.project.pk,
            "service": world.service.pk,
            "date": "2026-04-10",
            "seconds": "1h",
        }
        return browser.post(world.firm.url("time:log"), data | KEY | values, headers=headers)

    return post


def hours():
    return sorted(entry.seconds / 3600 for entry in Entry.objects.all())


def test_a_retry_gets_the_first_answer_and_a_new_key(log):
    first, second = log(HTMX, csrfmiddlewaretoken="a"), log(HTMX, csrfmiddlewaretoken="b")
    assert hours() == [1]
    assert (second.status_code, second["HX-Trigger"]) == (200, first["HX-Trigger"])
    log(HTMX, once_key=hidden_values(second)["once_key"])
    assert hours() == [1, 1]


def test_a_retry_repeats_the_message_that_was_lost(log, owner):
    first = log()
    second = log(browser=SignedIn(owner))
    assert second.url == first.url
    said = [str(message) for message in get_messages(first.wsgi_request)]
    assert [str(message) for message in get_messages(second.wsgi_request)] == [
        *said,
        "This had already gone through, so it was not done again.",
    ]


@pytest.mark.django_db(transaction=True)
def test_posts_at_the_same_moment_save_once(log, world):
    assert world.project
    browsers = [SignedIn(world.owner) for _ in range(4)]
    answers = race(world.firm, [lambda browser=browser: log(browser=browser) for browser in browsers])
    assert [answer.status_code for answer in answers] == [302] * 4
    assert hours() == [1]


def test_other_values_under_a_used_key_wait_to_be_confirmed(log, world):
    first = log()
    other = SignedIn(world.owner)
    asked = log(browser=other, seconds="2h", description="Second")
    assert (asked.status_code, hours()) == (409, [1])
    assert "What you first sent from this form was saved" in asked.text
    assert f'href="{first.url}"' in asked.text
    assert list(get_messages(asked.wsgi_request)) == []
    for _ in range(2):
        assert other.post(world.firm.url("time:log"), hidden_values(asked)).status_code == 302
    assert hours() == [1, 2]
    assert Entry.objects.get(seconds=7200).description == "Second"


def test_under_htmx_the_form_is_given_a_key_to_go_on_with(log):
    log(HTMX)
    asked = log(HTMX, seconds="2h")
    assert (asked.status_code, asked["Content-Type"], hours()) == (409, "text/plain", [1])
    log(HTMX, seconds="2h", once_key=asked["X-Next-Key"])
    assert hours() == [1, 2]


def test_a_refusal_leaves_the_key_unused(log):
    assert log(seconds="soon").status_code == 422
    assert log().status_code == 302
    assert hours() == [1]


def test_a_mistake_does_not_hide_that_the_first_was_saved(log):
    log(HTMX)
    refused = log(HTMX, seconds="soon")
    assert refused.status_code == 422
    assert log(HTMX, seconds="2h", once_key=hidden_values(refused)["once_key"]).status_code == 409


def test_a_preview_neither_uses_a_key_nor_minds_a_used_one(world, user):
    RateFactory(firm=world.firm, bill_rate=100)
    page = PAGES["credits:create"]
    url, data = address(page, world), {"what": "amount", "issued_on": timezone.localdate()} | KEY
    for amount, status in [("10.00", 302), ("20.00", 409)]:
        preview = user.post(url, data | {"amount": amount}, headers=HTMX)
        assert f'name="expected_total" value="{amount}' in preview.text
        assert user.post(url, data | {"amount": amount, "expected_total": amount}).status_code == status
    assert world.invoice.credit_notes.count() == 1


def test_a_key_in_a_header_counts_and_no_key_is_accepted(log):
    for _ in range(2):
        log({"X-Once-Key": "button"}, once_key="")
    assert hours() == [1]
    for _ in range(2):
        log(once_key="")
    assert hours() == [1, 1, 1]


def test_one_persons_key_is_nothing_to_another(log, firm):
    log()
    log(browser=SignedIn(MemberFactory(firm=firm, role="admin")))
    assert hours() == [1, 1]


def test_reloading_shows_the_same_token_which_is_not_stored(user, firm):
    url = firm.url("tokens:create")
    data = hidden_values(user.get(url)) | {"name": "Script"}
    secret = user.post(url, data).context["secret"]
    again = user.post(url, data)
    assert Token.objects.count() == 1
    assert secret in again.text
    assert "no-store" in again["Cache-Control"]
    used = UsedKey.objects.get()
    stored = f"{used.key_hash} {used.submission_hash} {bytes(used.sealed_answer)}"
    assert secret not in stored
    assert data["once_key"] not in stored


def test_an_upload_counts_by_its_content(user, firm):
    def upload(length):
        rows = f"Date,Project,Hours\n2026-04-01,Website,{length}\n".encode()
        return user.post(firm.url("imports:list"), KEY | {"file": SimpleUploadedFile("time.csv", rows)})

    assert upload(1).url == upload(1).url
    asked = upload(2)
    assert asked.status_code == 409
    assert "Choose time.csv again" in asked.text


def test_a_new_firm_is_made_once(user):
    url = reverse("firms:create")
    data = {"name": "Heron Works", "currency": "EUR", "time_zone": "Europe/Berlin", "locale": "de_DE"} | KEY
    assert user.post(url, data).url == user.post(url, data).url
    assert user.post(url, data | {"name": "Heron Two"}).status_code == 409
    assert Firm.objects.filter(name__startswith="Heron").count() == 1


def test_keys_expire_after_a_week(log, time_machine):
    log()
    for days, kept in [(6, 1), (2, 0)]:
        time_machine.move_to(timezone.now() + timedelta(days))
        delete_expired_keys(timestamp=0)
        assert UsedKey.objects.count() == kept


def test_a_key_costs_two_queries(log):
    def queries(key):
        with CaptureQueriesContext(connection) as made:
            log(HTMX, once_key=key)
        return len(made)

    queries("")
    assert queries("new") == queries("") + 2


def test_a_write_that_is_rolled_back_saves_nothing(firm):
    with connection.execute_wrapper(watch := WriteWatch()):
        with undone():
            ClientFactory(firm=firm)
        assert not watch.wrote
        ClientFactory(firm=firm)
        with undone():
            pass
        assert watch.wrote


def test_another_draft_after_back_is_not_taken_for_the_first(world, user):
    RateFactory(firm=world.firm, bill_rate=100)
    days = [date(2026, 3, 2), date(2026, 3, 3)]
    for day in days:
        EntryFactory(member=world.staff, project=world.project, date=day)

    def create(day):
        page = user.get(world.firm.url("wizard:review", world.client.pk, date_from=day, date_to=day))
        return user.post(page.context["here"], hidden_values(page) | KEY)

    assert create(days[0]).status_code == 302
    asked = create(days[1])
    assert (asked.status_code, Invoice.objects.count()) == (409, 1)
    user.post(asked.wsgi_request.get_full_path(), hidden_values(asked))
    assert Invoice.objects.count() == 2


def test_an_invitation_that_is_not_saved_is_not_mailed(user, firm, settings, mailoutbox):
    settings.MAIL_CONFIGURED = True
    url = firm.url("members:invite", MemberFactory(firm=firm, user=None, email="nia@example.com").pk)
    user.post(url, KEY | {"mail": "1"})
    remembered = dict(user.session)
    assert user.post(url, KEY | {"mail": "2"}).status_code == 409
    assert (len(mailoutbox), dict(user.session)) == (1, remembered)
