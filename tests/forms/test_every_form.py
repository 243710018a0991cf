"""Every form, in the templates and on every page of the URL walk. An exception needs a reason here."""

import re

import pytest
from django.conf import settings
from django.db import connection
from lxml import html

from invup.limits.tallies import COUNT
from tests.access.test_walk import address, ids, undone
from tests.access.walk import RANKS, World, known_pages
from tests.clients import SignedIn
from tests.forms.stale_checks import check_stale_edits

PAGES = [page for page in known_pages() if page.lowest in RANKS or page.name == "firms:create"]
NAMESPACES = sorted({page.name.partition(":")[0] for page in PAGES})
TEMPLATES = settings.ASSET_DIR / "templates"

SIGNING_IN_OR_OUT = "Signing in or out makes no record, and an earlier answer cannot stand in for it."
# Templates whose forms post with no key.
WITHOUT_A_KEY = {
    "account/form_page.html": "A password or a code counts once by itself. A new firm fills the `key` block.",
    "account/security.html": "An account is connected to the provider or it is not.",
    "account/signed_in_as.html": SIGNING_IN_OR_OUT,
    "components/sidebar.html": SIGNING_IN_OR_OUT,
    "members/join.html": "An invitation can be accepted only once.",
    "mfa/authenticate.html": SIGNING_IN_OR_OUT,
    "oidc/button.html": SIGNING_IN_OR_OUT,
}
# Pages that write again when the same post is repeated.
DONE_AGAIN = dict.fromkeys(
    ["exports:download", "firm_data:show", "firm_data:export"], "Each download is audited."
)
# Pages whose repeated post is answered in another way.
ANSWERED_ANEW = {"firm_data:close": "The firm is closed by then, and its pages say so."}


def posting_forms(response):
    """The forms of the page itself, which leaves out the sidebar's."""
    if response.status_code != 200 or "html" not in response["Content-Type"] or not response.text.strip():
        return []
    forms = html.fromstring(response.text).xpath("descendant-or-self::form[@method='post' or @hx-post]")
    return [form for form in forms if "/logout/" not in form.get("action", "")]


def as_rendered(form):
    values = {}
    for name, value in form.form_values():
        values.setdefault(name, []).append(value)
    return values


def writes_of(browser, url, data):
    writes = []

    def note(execute, sql, params, many, context):
        result = execute(sql, params, many, context)
        if re.match(r"\s*(INSERT|UPDATE|DELETE)", sql) and context["cursor"].rowcount:
            writes.append(sql)
        return result

    with connection.execute_wrapper(note):
        response = browser.post(url, data)
    return response, [sql for sql in writes if "invup_usedkey" not in sql and sql != COUNT]


def check_once_only(page, browser, url, data):
    data = data | {"once_key": "walk"}
    with undone():
        first = browser.post(url, data)
        second, written_again = writes_of(browser, url, data)
        if page.name in DONE_AGAIN:
            assert written_again, f"{page.name} needs no exception"
            return
        assert written_again == [], page.name
        if page.name in ANSWERED_ANEW:
            return
        assert second.status_code == first.status_code < 500, page.name
        assert second.get("Location") == first.get("Location"), page.name
        if "X-Next-Key" in first:
            # The view may find nothing left to do, or refuse. It may not save, nor be spoken for.
            different = browser.post(url, data | {"typed_after_back": "1"})
            assert different.status_code < 500, page.name
            assert "X-Next-Key" not in different, page.name


def test_every_template_gives_its_forms_a_key():
    lacking = set()
    for path in TEMPLATES.rglob("*.html"):
        if "{% csrf_token %}" in path.read_text():
            lacking.add(path.relative_to(TEMPLATES).as_posix())
    assert lacking == set(WITHOUT_A_KEY), "Write {% form_key %} in place of {% csrf_token %}."


@pytest.mark.parametrize("namespace", NAMESPACES)
def test_every_form_saves_once_and_keeps_other_peoples_changes(owner, namespace):
    world = World(owner)
    for page in (page for page in PAGES if page.name.partition(":")[0] == namespace):
        browser = SignedIn(world.staff if owner.role in page.not_for else owner)
        url, data = address(page, world), page.data and ids(page.data(world))
        forms = posting_forms(browser.get(url)) if page.method == "get" else []
        check_stale_edits(page, browser, url, forms)
        for form in forms:
            assert len(form.xpath(".//input[@name='once_key']")) == 1, (page.name, form.attrib)
            target = form.get("action") or form.get("hx-post") or url
            check_once_only(page, browser, target, as_rendered(form))
        if page.data or page.method == "post":
            check_once_only(page, browser, url, data or {})
