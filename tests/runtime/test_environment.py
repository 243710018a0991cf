import runpy

import pytest

from invup.runtime import assets, environment, listening
from invup.runtime.console import StartupError


@pytest.fixture
def settings_with(monkeypatch, settings):
    def load(**variables):
        for name, value in variables.items():
            monkeypatch.setenv(name, value)
        return runpy.run_path(str(settings.PACKAGE_DIR / "settings.py"))

    return load


@pytest.mark.parametrize(
    ("arguments", "base_url", "expected_url", "signup_open"),
    [
        ([], "", "http://127.0.0.1:8000", True),
        (["--host", "::1", "--port=9000"], "", "http://[::1]:9000", True),
        (["--host", "0.0.0.0"], "", "http://localhost:8000", False),
        (["--host", "0.0.0.0"], "http://localhost:8000", "http://localhost:8000", False),
        ([], "https://Time.Example.com:443/", "https://time.example.com", False),
    ],
)
def test_sign_up_is_open_only_when_no_one_else_can_reach_it(
    settings_with, arguments, base_url, expected_url, signup_open
):
    found = settings_with(INVUP_LISTEN=listening.address_in(arguments), INVUP_BASE_URL=base_url)
    assert (found["BASE_URL"], found["SIGNUP_OPEN"]) == (expected_url, signup_open)


def test_sign_up_can_be_set_either_way(settings_with):
    assert not settings_with(INVUP_SIGNUP="off")["SIGNUP_OPEN"]
    assert settings_with(INVUP_SIGNUP="On", INVUP_BASE_URL="https://time.example.com")["SIGNUP_OPEN"]


def test_every_name_is_served_on_all_addresses_until_a_base_url_is_set(settings_with):
    assert settings_with(INVUP_LISTEN="0.0.0.0:8000")["ALLOWED_HOSTS"] == ["*"]
    hosts = settings_with(INVUP_BASE_URL="http://time.example.com:8000")["ALLOWED_HOSTS"]
    assert hosts == ["time.example.com", "localhost", "127.0.0.1", "[::1]"]


@pytest.mark.parametrize(("scheme", "secure"), [("http", False), ("https", True)])
def test_https_secures_cookies_and_trusts_the_proxy(settings_with, scheme, secure):
    found = settings_with(INVUP_BASE_URL=f"{scheme}://time.example.com")
    assert found["SESSION_COOKIE_SECURE"] is found["CSRF_COOKIE_SECURE"] is secure
    assert bool(found["SECURE_PROXY_SSL_HEADER"]) is secure
    assert found["ALLAUTH_TRUSTED_PROXY_COUNT"] == int(secure)
    assert found["CSRF_TRUSTED_ORIGINS"] == [f"{scheme}://time.example.com"]


def test_mail_is_sent_only_when_a_server_is_named(settings_with):
    found = settings_with()
    assert not found["MAIL_CONFIGURED"]
    assert found["EMAIL_BACKEND"] == "django.core.mail.backends.dummy.EmailBackend"

    found = settings_with(INVUP_EMAIL_URL="smtp://me%40example.com:a%2Fb@mail.example.com")
    assert found["MAIL_CONFIGURED"]
    assert found["EMAIL_BACKEND"] == "invup.smtp.EmailBackend"
    parts = [found[f"EMAIL_{name}"] for name in ("HOST", "PORT", "HOST_USER", "HOST_PASSWORD", "USE_TLS")]
    assert parts == ["mail.example.com", 587, "me@example.com", "a/b", True]


def test_a_database_url_is_read_as_psql_reads_it():
    assert environment.database("postgres://app:p%40ss%2F%25@db.example.com:6432/books?sslmode=require") == {
        "NAME": "books",
        "USER": "app",
        "PASSWORD": "p@ss/%",
        "HOST": "db.example.com",
        "PORT": "6432",
        "OPTIONS": {
            "connect_timeout": 10,
            "sslmode": "require",
            "options": "-c jit=off -c work_mem=32MB -c random_page_cost=1.5",
        },
    }
    assert environment.database("postgresql://app@%2Fsockets/books")["HOST"] == "/sockets"
    assert environment.database("postgresql:///books?host=/sockets")["HOST"] == "/sockets"


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("DATABASE_URL", "mysql://app:hunter2@db.example.com/books"),
        ("DATABASE_URL", "postgres://app:a@hunter2@db.example.com/books"),
        ("DATABASE_URL", "postgres://app:a/hunter2@db.example.com/books"),
        ("DATABASE_URL", "postgres://app:hunter2@db.example.com"),
        ("INVUP_EMAIL_URL", "smtp://me:hunter2@mail.example.com:port"),
        ("INVUP_EMAIL_URL", "mail.example.com"),
        ("INVUP_BASE_URL", "time.example.com"),
        ("INVUP_BASE_URL", "https://example.com/time"),
        ("INVUP_SIGNUP", "maybe"),
        ("INVUP_PROXIES", "-1"),
    ],
)
def test_a_bad_value_is_named_without_repeating_its_password(settings_with, name, value):
    with pytest.raises(StartupError, match=name) as refusal:
        settings_with(**{name: value})
    assert "hunter2" not in str(refusal.value)


def test_changing_any_static_file_changes_their_address(tmp_path):
    (tmp_path / "js").mkdir()
    (tmp_path / "js/timer.js").write_text("one")
    before = assets.fingerprint(tmp_path)
    assert assets.fingerprint(tmp_path) == before
    (tmp_path / "js/timer.js").write_text("two")
    assert assets.fingerprint(tmp_path) != before
