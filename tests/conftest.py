"""One cast for all tests: a firm with a member in each role, and an outsider from another firm."""

import pytest

from invup.roles import Role
from invup.tenancy.context import inside_firm
from tests.clients import SignedIn, set_session_firm
from tests.factories import ClientFactory, FirmFactory, MemberFactory, ProjectFactory

pytest.register_assert_rewrite("tests.books.machine")
pytest_plugins = ["tests.database", "tests.browser", "tests.randomness"]


@pytest.fixture
def firm(db):
    """The test's own connection stays inside this firm. Requests, threads and servers must enter it."""
    firm = FirmFactory(slug="sample", name="Sample & Partners")
    set_session_firm(firm.pk)
    yield firm
    set_session_firm(None)


@pytest.fixture
def owner(firm):
    return MemberFactory(firm=firm, name="Olive Owner", role=Role.OWNER)


@pytest.fixture
def admin(firm):
    return MemberFactory(firm=firm, name="Ada Admin", role=Role.ADMIN)


@pytest.fixture
def accountant(firm):
    return MemberFactory(firm=firm, name="Abe Accountant", role=Role.ACCOUNTANT)


@pytest.fixture
def staff(firm):
    return MemberFactory(firm=firm, name="Sam Staff", role=Role.STAFF)


@pytest.fixture
def outsider(db):
    """Owns another firm. Make its rows inside `inside_firm(outsider.firm_id)`."""
    other = FirmFactory(slug="elsewhere", name="Elsewhere Ltd")
    with inside_firm(other.pk):
        return MemberFactory(firm=other, name="Otto Outsider", role=Role.OWNER)


@pytest.fixture
def customer(firm):
    """A billing client. The name `client` is taken by Django's test client."""
    return ClientFactory(firm=firm, name="Acme Example Co")


@pytest.fixture
def project(customer):
    return ProjectFactory(firm=customer.firm, name="Audit", client=customer)


@pytest.fixture
def as_(db):
    """`as_(admin).get(firm.url("time:list"))`; `as_(None)` is a visitor."""
    return SignedIn
