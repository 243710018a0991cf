"""Every URL, as a visitor, as a member of another firm, as each role and as a project's manager."""

from contextlib import contextmanager

import pytest
from django.db import transaction
from django.db.models import Model
from django.urls import URLResolver, get_resolver, reverse
from django.utils.http import urlencode

from invup.tenancy.context import inside_firm
from tests.access.walk import ACCOUNT, RANKS, VISITOR, World, known_pages
from tests.api.walk import known_calls
from tests.clients import SignedIn
from tests.factories import MemberFactory
from tests.queries import writes_during

PAGES = known_pages()
FIRM_PAGES = [page for page in PAGES if page.lowest in RANKS]
# These take a token, and have a walk of their own.
API_URLS = ["root", *(call.name for call in known_calls())]
# One test for each namespace, as making the rows costs more than the requests.
NAMESPACES = sorted({page.name.partition(":")[0] for page in FIRM_PAGES})


def routed_names(patterns, prefix=""):
    for pattern in patterns:
        if isinstance(pattern, URLResolver):
            namespace = f"{pattern.namespace}:" if pattern.namespace else ""
            yield from routed_names(pattern.url_patterns, prefix + namespace)
        else:
            yield prefix + (pattern.name or str(pattern.pattern))


def ids(value):
    if isinstance(value, dict):
        return {key: ids(item) for key, item in value.items()}
    if isinstance(value, list):
        return [ids(item) for item in value]
    return value.pk if isinstance(value, Model) else value


def arguments(page, world):
    return [ids(arg(world) if callable(arg) else getattr(world, arg)) for arg in page.args]


def address(page, world, args=None, query=None):
    args = arguments(page, world) if args is None else args
    path = world.firm.url(page.name, *args) if page.lowest in RANKS else reverse(page.name, args=args)
    return f"{path}?{urlencode(ids(query or page.query(world)), doseq=True)}"


@contextmanager
def undone():
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


def send(browser, method, url, data=None):
    with undone():
        return browser.get(url) if method == "get" else browser.post(url, ids(data or {}))


def rows_in(values):
    return [key for key, value in values.items() if ids(value) != value]


@pytest.fixture
def world(owner):
    return World(owner)


@pytest.fixture
def foreign(outsider):
    return World(outsider)


def test_the_walk_knows_every_url():
    pages = set(routed_names(get_resolver().url_patterns)) - {f"api:{name}" for name in API_URLS}
    assert pages == {page.name for page in PAGES}


@pytest.mark.parametrize("namespace", NAMESPACES)
def test_a_firms_pages_admit_only_the_right_people(world, foreign, namespace):
    members = {role: MemberFactory(firm=world.firm, role=role) for role in RANKS[1:]} | {
        RANKS[0]: world.staff
    }
    browsers = {role: SignedIn(member) for role, member in members.items()}
    visitor, outsider = SignedIn(None), SignedIn(foreign.owner)
    peers = [SignedIn(each) for each in (world.colleague, world.other_manager, world.manager)]

    for page in (page for page in FIRM_PAGES if page.name.partition(":")[0] == namespace):
        url, data = address(page, world), page.data and page.data(world)
        for method in ("get", "post"):
            assert send(visitor, method, url).url.startswith(reverse("account_login")), page.name
            assert send(outsider, method, url).status_code == 404, page.name
        for role, browser in browsers.items():
            if RANKS.index(role) < RANKS.index(page.lowest):
                assert {send(browser, m, url).status_code for m in ("get", "post")} == {403}, (
                    page.name,
                    role,
                )
                continue
            with writes_during() as writes:
                status = send(browser, page.method, url, data).status_code
            allowed = (403, 404) if role in page.not_for else (200, 204, 302)
            assert status in allowed, (page.name, role)
            assert page.method == "post" or writes == [], page.name
        assert send(browsers[RANKS[-1]], "post", url).status_code < 500, page.name
        check_foreign_rows(page, world, foreign, browsers[RANKS[-1]])
        statuses = [send(each, page.method, url, data).status_code for each in peers]
        check_managers(page, *statuses, asks_for_a_row=bool(rows_in(page.query(world))))


def check_managers(use, colleague, other_manager, manager, *, asks_for_a_row=False):
    """Takes the status that each got. Managing opens what is marked so, and only on the project managed."""
    assert max(colleague, other_manager, manager) < 500, use.name
    assert colleague >= 400 or not use.for_manager, use.name
    assert (manager < 400) == (colleague < 400 or use.for_manager), use.name
    is_for_any_manager = use.for_manager and not (use.args or asks_for_a_row)
    assert (other_manager < 400) == (colleague < 400 or is_for_any_manager), use.name


def check_foreign_rows(page, world, foreign, browser):
    own_args, own_query = arguments(page, world), page.query(world)
    own_data = page.data(world) if page.data else {}
    with inside_firm(foreign.firm.pk):
        other_args, other_query = arguments(page, foreign), page.query(foreign)
        other_data = page.data(foreign) if page.data else {}

    for index, arg in enumerate(page.args):
        if isinstance(arg, str):
            url = address(page, world, [*own_args[:index], other_args[index], *own_args[index + 1 :]])
            assert send(browser, page.method, url, own_data).status_code == 404, (page.name, arg)

    for key in rows_in(own_query):
        url = address(page, world, query=own_query | {key: other_query[key]})
        response = send(browser, page.method, url, own_data)
        assert response.status_code < 500, (page.name, key)
        assert foreign.firm.name not in response.text, (page.name, key)

    if page.data:
        url = address(page, world)
        assert send(browser, "post", url, own_data).status_code in (200, 204, 302), page.name
        for key in rows_in(own_data):
            # By position, as a field's name may hold a row's id.
            other = list(other_data.values())[list(own_data).index(key)]
            response = send(browser, "post", url, page.data(world) | {key: other})
            assert response.status_code in (404, 422), (page.name, key)


def test_pages_outside_a_firm_ask_visitors_to_sign_in_unless_they_are_public(world):
    for page in (page for page in PAGES if page.lowest in (VISITOR, ACCOUNT)):
        url = address(page, world)
        as_visitor = send(SignedIn(None), page.method, url)
        if page.lowest == ACCOUNT:
            assert as_visitor.url.startswith(reverse("account_login")), page.name
        else:
            assert as_visitor.status_code in (200, 302), page.name
        assert send(SignedIn(world.staff), page.method, url).status_code in (200, 302), page.name
