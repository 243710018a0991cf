import pytest

from tests.factories import MemberFactory
from tests.rows import configure


@pytest.fixture(autouse=True)
def _approval_required(firm, owner):
    configure(firm, approvals_required=True)


@pytest.fixture
def lead(firm):
    """An approver with the staff role."""
    return MemberFactory(firm=firm, name="Lee Lead")
