"""A pytest plugin for tests in real Chromium."""

import os
import shutil
from contextlib import closing
from threading import Condition

import pytest
from axe_playwright_python.sync_playwright import Axe
from django.conf import settings
from playwright.sync_api import expect

from tests.clients import SignedIn
from tests.network import STAGED, Network

# Playwright's event loop runs in the test's thread, which Django would take for async code.
os.environ.setdefault("DJANGO_ALLOW_ASYNC_UNSAFE", "true")

# The headless shell is the same engine without the windows, and opens a page in half the time.
BROWSERS = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")

# Each rule has a fixed impact, and the lesser ones take a third of the time.
RUN_AXE = """async () => {
    const lesser = axe._audit.rules.filter(rule => ["minor", "moderate"].includes(rule.impact));
    const rules = Object.fromEntries(lesser.map(rule => [rule.id, {enabled: false}]));
    return (await axe.run({resultTypes: ["violations"], rules})).violations;
}"""

NOTE_HOW_SHOWN = """
    addEventListener("pageshow", ({persisted}) => (window.shown = {persisted}));
    addEventListener("pagehide", () => (window.shown = null));
"""


@pytest.fixture(scope="session")
def browser_type_launch_args(browser_type_launch_args):
    chromium = next(filter(None, map(shutil.which, BROWSERS)), None)
    if chromium is None:
        pytest.skip("Chromium is not on PATH") if not os.environ.get("CI") else pytest.fail(
            "CI needs Chromium"
        )
    return {
        **browser_type_launch_args,
        "executable_path": chromium,
        # Playwright turns off the cache from which a user's Back button takes a page.
        "ignore_default_args": ["--disable-back-forward-cache"],
        # The headless shell also has to be asked for it.
        "args": ["--enable-bfcache"],
    }


@pytest.fixture
def faults():
    return []


class Gate:
    """Stands before the live server. A request under way would deadlock with emptying the database."""

    def __init__(self, app):
        self.app, self.is_open, self.inside, self.changed = app, True, 0, Condition()
        self.network = Network()

    def __call__(self, environ, start_response):
        with self.changed:
            if not self.is_open:
                start_response("503 The test is over", [])
                return
            self.inside += 1
        try:
            if mishap := self.network.mishap_for(environ):
                yield from mishap.serve(self.app, environ, start_response)
                return
            with closing(self.app(environ, start_response)) as response:
                yield from response
        finally:
            with self.changed:
                self.inside -= 1
                self.changed.notify_all()

    def close(self):
        self.network.release_all()
        with self.changed:
            self.is_open = False
            assert self.changed.wait_for(lambda: not self.inside, timeout=60)


@pytest.fixture
def server(transactional_db, live_server):
    """The live server, for the length of one test."""
    httpd = live_server.thread.httpd
    app = httpd.get_app()
    httpd.set_app(gate := Gate(app.app if isinstance(app, Gate) else app))
    yield live_server
    gate.close()


@pytest.fixture
def network(server):
    """Holds, loses or fails chosen requests."""
    return server.thread.httpd.get_app().network


@pytest.fixture
def visit(server, network, page, faults):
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
    page.on(
        "response", lambda got: got.status >= 500 and STAGED not in got.headers and faults.append(got.url)
    )

    page.add_init_script(NOTE_HOW_SHOWN)

    def open_as(member, path):
        page.context.clear_cookies()
        if member is not None:
            session = SignedIn(member).cookies[settings.SESSION_COOKIE_NAME].value
            page.context.add_cookies(
                [{"name": settings.SESSION_COOKIE_NAME, "value": session, "url": server.url}]
            )
        page.goto(server.url + path)
        return page

    yield open_as
    network.release_all()
    page.wait_for_function("() => document.readyState === 'complete'")
    page.close()
    assert faults == []


def go_back(page):
    """Press Back. Returns whether the page came from the back-forward cache, which fires no `load`."""
    page.go_back(wait_until="commit")
    return page.wait_for_function("() => window.shown").json_value()["persisted"]


def pick(scope, label, option):
    """Choose from a searchable picker, as a user does."""
    box = scope.get_by_role("combobox", name=label)
    box.fill(option)
    box.press("Enter")


def serious_findings(page):
    """What axe rates as a serious or critical fault of accessibility."""
    if not page.evaluate("'axe' in window"):
        page.evaluate(Axe().axe_script)
    return [
        (violation["id"], [node["html"] for node in violation["nodes"]])
        for violation in page.evaluate(RUN_AXE)
    ]
