import pytest
from django.urls import reverse
from django.utils import timezone

from invup.accounts.links import password_link
from invup.models import AuditEvent, User
from invup.tenancy.context import inside_firm
from tests.api.calling import Api
from tests.factories import PASSWORD, MemberFactory
from tests.rows import configure
from tests.security.codes import with_password

NEW = {"password1": "a brand new phrase", "password2": "a brand new phrase"}


@pytest.fixture
def reset(as_, staff, settings):
    """Opens a password link, and gives the browser and the form's path."""

    def open_link():
        settings.BASE_URL, browser = "http://testserver", as_(None)
        return browser, browser.get(password_link(User.objects.get(pk=staff.user_id))).url

    return open_link


def test_a_reset_revokes_the_accounts_tokens_in_every_firm_even_a_closed_one(reset, staff, admin, outsider):
    with inside_firm(outsider.firm_id):
        elsewhere = Api(MemberFactory(firm=outsider.firm, user=staff.user))
    here, adas = Api(staff), Api(admin)
    configure(outsider.firm, closed_at=timezone.now())
    browser, path = reset()
    assert "2 API tokens" in browser.get(path).text
    assert browser.post(path, NEW | {"password2": "a slip"}).status_code == 422
    here.get("me")

    assert "Revoked 2 API tokens" in browser.post(path, NEW, follow=True).text
    configure(outsider.firm, closed_at=None)
    here.get("me", 401), elsewhere.get("me", 401), adas.get("me")
    assert AuditEvent.objects.latest("id").summary.startswith("Revoked the API token")


def test_a_reset_can_keep_them(reset, staff):
    api, (browser, path) = Api(staff), reset()
    assert browser.post(path, NEW | {"tokens": "keep"}).status_code == 302
    api.get("me")


def test_a_first_password_keeps_the_token_that_the_operator_made(reset, staff):
    staff.user.set_unusable_password()
    staff.user.save()
    api, (browser, path) = Api(staff), reset()
    assert browser.post(path, NEW).status_code == 302
    api.get("me")


@pytest.mark.parametrize(("choice", "status"), [({}, 200), ({"tokens": "revoke"}, 401)])
def test_changing_a_password_offers_to_revoke_them(staff, choice, status):
    browser, url = with_password(staff), reverse("account_change_password")
    assert "API token" not in browser.get(url).text
    api = Api(staff)
    assert "1 API token" in browser.get(url).text
    assert browser.post(url, {"oldpassword": PASSWORD, **NEW, **choice}).status_code == 302
    api.get("me", status)
