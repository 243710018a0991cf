"""One cast for all tests: a firm with a member in each role, and an outsider from another firm."""

import pytest

from invup.roles import Role
from invup.tenancy.context import inside_firm
from tests import factories
from tests.clients import SignedIn, set_session_firm

pytest_plugins = ["tests.database", "tests.browser"]


@pytest.fixture
def firm(db):
    """The test's own connection stays inside this firm. Requests, threads and servers must enter it."""
    firm = factories.firm(slug="sample", name="Sample & Partners")
    set_session_firm(firm.pk)
    yield firm
    set_session_firm(None)


@pytest.fixture
def owner(firm):
    return factories.member(firm, name="Olive Owner", role=Role.OWNER)


@pytest.fixture
def admin(firm):
    return factories.member(firm, name="Ada Admin", role=Role.ADMIN)


@pytest.fixture
def accountant(firm):
    return factories.member(firm, name="Abe Accountant", role=Role.ACCOUNTANT)


@pytest.fixture
def staff(firm):
    return factories.member(firm, name="Sam Staff", role=Role.STAFF)


@pytest.fixture
def outsider(db):
    """Owns another firm. Make its rows inside `inside_firm(outsider.firm_id)`."""
    other = factories.firm(slug="elsewhere", name="Elsewhere Ltd")
    with inside_firm(other.pk):
        return factories.member(other, name="Otto Outsider", role=Role.OWNER)


@pytest.fixture
def customer(firm):
    """A billing client. The name `client` is taken by Django's test client."""
    return factories.client(firm, name="Acme Example Co")


@pytest.fixture
def project(customer):
    return factories.project(customer.firm, name="Audit", client=customer)


@pytest.fixture
def as_(db):
    """`as_(admin).get(firm.url("time:list"))`; `as_(None)` is a visitor."""
    return SignedIn
