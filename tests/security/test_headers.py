import re
import runpy
from unittest.mock import DEFAULT, patch

import pytest
from django.conf import settings
from django.core.management import call_command
from django.templatetags.static import static

from invup.runtime import cli

INLINE = re.compile(
    r"""<style|<script(?![^>]*(\ssrc=|type="application/json"))|\s(style|on[a-z]+|hx-on[\w:-]*)=["']|javascript:"""
)


@pytest.fixture
def behind_https(settings, monkeypatch):
    monkeypatch.setenv("INVUP_BASE_URL", "https://time.example.com")
    for name, value in runpy.run_path(str(settings.PACKAGE_DIR / "settings.py")).items():
        if name.startswith(("SECURE_", "SESSION_", "CSRF_", "ALLOWED_HOSTS")):
            setattr(settings, name, value)


def test_every_kind_of_response_has_the_policy(as_, firm, staff):
    paths = ["/", "/healthz", "/missing", "/api/v1/docs", "/api/v1/me", static("favicon.svg")]
    for path in [*paths, firm.url("time:list"), firm.url("members:list")]:
        assert as_(staff).get(path)["Content-Security-Policy"] == (
            "default-src 'self'; img-src 'self' data:; object-src 'none'; "
            "base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
        ), path


def test_no_template_has_inline_script_or_style():
    templates = list((settings.ASSET_DIR / "templates").rglob("*.html"))
    assert templates
    assert [(path.name, found[0]) for path in templates if (found := INLINE.search(path.read_text()))] == []
    assert all(map(INLINE.search, ['<p style="a">', "<script>", '<a onclick="a">', '<a hx-on:click="a">']))


def test_the_deployment_check_is_clean_behind_https(db, behind_https, settings, monkeypatch, capsys):
    settings.SECRET_KEY = ""  # As it is until the command line has read the stored one.
    monkeypatch.setenv("DATABASE_URL", "the test's own")
    monkeypatch.setenv("DJANGO_SETTINGS_MODULE", "tests.settings")

    def execute(arguments):
        with monkeypatch.context() as meanwhile:
            meanwhile.delenv("DJANGO_ALLOW_ASYNC_UNSAFE")  # Set for Playwright.
            call_command(*arguments[1:])

    already_set_up = dict.fromkeys(["django", "preflight", "connections"], DEFAULT)
    with patch.multiple(cli, execute_from_command_line=execute, **already_set_up):
        cli._run("check", ["--deploy", "--fail-level=WARNING"])
    assert capsys.readouterr().out == "System check identified no issues (2 silenced).\n"


@pytest.mark.django_db
def test_behind_https_only_the_health_check_answers_plain_http(behind_https, as_):
    plain = as_(None, HTTP_HOST="localhost:8000")
    assert plain.get("/healthz").text == "ok\n"
    assert plain.get("/account/login/").url == "https://time.example.com/account/login/"
    proxied = as_(None, HTTP_HOST="time.example.com", HTTP_X_FORWARDED_PROTO="https").get("/account/login/")
    assert (proxied.status_code, proxied["Strict-Transport-Security"]) == (200, "max-age=31536000")
