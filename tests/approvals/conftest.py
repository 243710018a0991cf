import pytest

from tests import factories


@pytest.fixture(autouse=True)
def _approval_required(firm, owner):
    factories.configure(firm, approvals_required=True)


@pytest.fixture
def lead(firm):
    """An approver with the staff role."""
    return factories.member(firm, name="Lee Lead")
