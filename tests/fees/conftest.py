import pytest

from tests.factories import FixedFeeProjectFactory, MilestoneFactory


@pytest.fixture
def rebrand(firm, customer):
    """For a fee of 10,000.00."""
    return FixedFeeProjectFactory(firm=firm, client=customer)


@pytest.fixture
def milestone(admin, rebrand):
    """1,000.00, completed on 10 March 2026."""
    return MilestoneFactory(actor=admin, project=rebrand)
