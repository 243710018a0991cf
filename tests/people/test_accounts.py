import re
from datetime import timedelta
from io import StringIO
from unittest.mock import patch

import pytest
import time_machine
from django.core.management import call_command
from django.db import connection
from django.urls import reverse
from django.utils import timezone

from invup.firms.queries import memberships_of
from invup.models import Firm, User
from invup.refusals import Refusal
from invup.sign_in.forms import SignUpForm
from tests.factories import PASSWORD, MemberFactory, UserFactory
from tests.jobs.running import run_jobs

pytestmark = pytest.mark.django_db
NEW_PASSWORD = {"password1": "a brand new phrase", "password2": "a brand new phrase"}


def sign_up(client, **typed):
    data = {"name": "Pat Example", "email": "Pat@Example.com", "password1": PASSWORD, **typed}
    return client.post(reverse("account_signup"), data)


def sign_in(client, email, password=PASSWORD, **more):
    return client.post(reverse("account_login"), {"login": email, "password": password, **more})


def command(*arguments):
    call_command(*arguments, stdout=(output := StringIO()))
    return output.getvalue()


def set_password(client, link):
    page = client.get(link, follow=True)
    return client.post(page.wsgi_request.path, NEW_PASSWORD)


@pytest.fixture(autouse=True)
def _base_url(settings):
    settings.BASE_URL = "http://localhost"


def test_signing_up_leads_to_creating_a_firm(client):
    assert client.get("/").url == reverse("account_signup")
    assert sign_up(client).url == "/"
    assert client.get("/").url == reverse("firms:create")
    assert list(User.objects.values_list("name", "email")) == [("Pat Example", "pat@example.com")]


@pytest.mark.parametrize(
    ("field", "value"),
    [
        ("name", " "),
        ("name", "a\0b"),
        ("email", "x" * 250 + "@example.com"),
        ("email", "TAKEN@example.com"),
        ("password1", "too short"),
        ("password1", "password123"),
        ("password1", "pat@example.com"),
        ("password1", "long " * 300),
    ],
    ids=lambda value: repr(value)[:20],
)
def test_a_bad_sign_up_is_explained_beside_its_field(client, field, value):
    UserFactory(email="taken@example.com")
    response = sign_up(client, **{field: value})
    assert (response.status_code, list(response.context["form"].errors)) == (422, [field])
    assert User.objects.count() == 1


def test_an_address_taken_after_it_was_checked_is_refused(client):
    UserFactory(email="pat@example.com")
    with patch.object(SignUpForm, "validate_unique_email", lambda form, email: email):
        assert "exists already" in sign_up(client).context["form"].errors["email"][0]


def test_closed_sign_up_makes_no_account(client, settings):
    settings.SIGNUP_OPEN = False
    assert "by invitation" in sign_up(client).text
    assert not User.objects.exists()
    assert reverse("account_signup") not in client.get("/", follow=True).text


def test_an_address_alone_gives_no_membership(as_, firm):
    MemberFactory(firm=firm, email="pat@example.com", user=None)
    sign_up(pat := as_(None))
    assert pat.get(firm.url("home")).status_code == 404


def test_sign_in_ignores_case_and_leads_only_to_this_site(client, staff):
    assert sign_in(client, staff.email.upper(), next="https://example.com/").url == "/"
    assert client.get("/").url == staff.firm.url("home")
    client.post(reverse("account_logout"))
    assert client.get("/").url == reverse("account_login")


def test_guessing_a_password_is_cut_off_by_a_count_in_the_database(client, staff):
    for _ in range(5):
        assert "do not match" in sign_in(client, staff.email, "wrong").text
    assert "Too many failed attempts" in sign_in(client, staff.email).text
    with connection.cursor() as cursor:
        cursor.execute("DELETE FROM invup_cache")
    assert sign_in(client, staff.email).status_code == 302


def test_changing_a_password_needs_the_old_one_and_ends_other_sessions(as_, staff):
    here, there, url = as_(staff), as_(staff), reverse("account_change_password")
    assert here.post(url, {"oldpassword": "wrong", **NEW_PASSWORD}).status_code == 422
    assert here.post(url, {"oldpassword": PASSWORD, **NEW_PASSWORD}).url == "/"
    assert (here.get("/").url, there.get("/").url) == (staff.firm.url("home"), reverse("account_login"))


def test_without_mail_the_reset_page_names_the_command(client, staff, mailoutbox):
    assert (
        "invup reset-password" in client.post(reverse("account_reset_password"), {"email": staff.email}).text
    )
    assert mailoutbox == []


def test_a_mailed_reset_starts_with_the_base_url_and_tells_nothing(client, staff, settings, mailoutbox):
    settings.MAIL_CONFIGURED = True
    url = reverse("account_reset_password")
    answers = {client.post(url, {"email": email}).url for email in (staff.email, "nobody@example.com")}
    run_jobs()
    with patch("django.core.mail.EmailMessage.send", side_effect=ConnectionRefusedError):
        answers.add(client.post(url, {"email": staff.email}).url)
    assert answers == {reverse("account_reset_password_done")}
    (mail,) = mailoutbox
    assert mail.to == [staff.email]
    assert f"password of {staff.email}." in mail.body
    assert set_password(client, re.search(r"http://localhost/\S+", mail.body)[0]).url == "/"


def test_the_operators_link_works_once_and_expires(as_, staff):
    link = command("reset_password", staff.email.upper()).splitlines()[-1]
    with time_machine.travel(timezone.now() + timedelta(days=3, minutes=1)):
        assert "no longer works" in as_(None).get(link).text
    assert set_password(as_(None), link).url == "/"
    assert "no longer works" in as_(None).get(link).text
    assert sign_in(as_(None), staff.email, NEW_PASSWORD["password1"]).status_code == 302
    with pytest.raises(Refusal, match="No account"):
        command("reset_password", "nobody@example.com")


def test_create_firm_lets_a_new_owner_set_a_password(client):
    output = command("create_firm", "acme", "--owner", "Pat@example.com", "--currency", "eur")
    set_password(client, output.splitlines()[-1])
    assert client.get("/").url == "/f/acme/"
    assert "reset" not in command("create_firm", "two", "--owner", "pat@example.com", "--name", "Second")
    firms = [(each.firm.name, each.firm.currency, each.role) for each in memberships_of(User.objects.get())]
    assert firms == [("acme", "EUR", "owner"), ("Second", "USD", "owner")]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["sample"], "already a firm"),
        (["Not A Slug"], "lower-case"),
        ([""], "blank"),
        (["new", "--currency", "XXY"], "not a known home currency"),
        (["new", "--time-zone", "Mars/Base"], "not a known time zone"),
        (["new", "--owner", "pat"], "valid email"),
    ],
)
def test_a_refused_create_firm_leaves_nothing(firm, arguments, message):
    with pytest.raises(Refusal, match=message):
        command("create_firm", "--owner", "pat@example.com", *arguments)
    assert (Firm.objects.count(), User.objects.count()) == (1, 0)
