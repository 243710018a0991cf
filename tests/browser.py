"""A pytest plugin for tests in real Chromium."""

import os
import shutil

import pytest
from axe_playwright_python.sync_playwright import Axe
from django.conf import settings
from playwright.sync_api import expect

from tests.clients import SignedIn

# Playwright's event loop runs in the test's thread, which Django would take for async code.
os.environ.setdefault("DJANGO_ALLOW_ASYNC_UNSAFE", "true")

# The headless shell is the same engine without the windows, and opens a page in half the time.
BROWSERS = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")


@pytest.fixture(scope="session")
def browser_type_launch_args(browser_type_launch_args):
    chromium = next(filter(None, map(shutil.which, BROWSERS)), None)
    if chromium is None:
        pytest.skip("Chromium is not on PATH") if not os.environ.get("CI") else pytest.fail(
            "CI needs Chromium"
        )
    return {**browser_type_launch_args, "executable_path": chromium}


@pytest.fixture
def faults():
    return []


@pytest.fixture
def visit(live_server, page, faults):
    """`visit(admin, url)` returns the page.

    A script error, a server error or a breach of the content security policy fails the test.
    """
    # Generous, as a busy machine must not fail a test. Speed is for the benchmark to judge.
    page.set_default_timeout(30_000)
    expect.set_options(timeout=30_000)
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.context.on(
        "console", lambda said: "Content Security Policy" in said.text and faults.append(said.text)
    )
    page.on("response", lambda response: response.status >= 500 and faults.append(response.url))

    def open_as(member, path):
        page.context.clear_cookies()
        if member is not None:
            session = SignedIn(member).cookies[settings.SESSION_COOKIE_NAME].value
            page.context.add_cookies(
                [{"name": settings.SESSION_COOKIE_NAME, "value": session, "url": live_server.url}]
            )
        page.goto(live_server.url + path)
        return page

    yield open_as
    # No request may be under way while the database is emptied.
    page.wait_for_load_state()
    page.close()
    assert faults == []


def pick(scope, label, option):
    """Choose from a searchable picker, as a user does."""
    box = scope.get_by_role("combobox", name=label)
    box.fill(option)
    box.press("Enter")


def serious_findings(page):
    violations = Axe().run(page).response["violations"]
    return [
        (violation["id"], [node["html"] for node in violation["nodes"]])
        for violation in violations
        if violation["impact"] in ("serious", "critical")
    ]
