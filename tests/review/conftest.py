import pytest

from tests.factories import EntryFactory, InvoiceFactory, InvoiceSettingsFactory, RateFactory
from tests.review.reviewing import TYPO, manager_of


@pytest.fixture
def entry(firm, staff, project):
    """0.4 h at 300."""
    RateFactory(firm=firm, bill_rate=300)
    RateFactory(firm=firm, member=staff, cost_rate=77)
    return EntryFactory(member=staff, project=project, minutes=24, description=TYPO)


@pytest.fixture
def draft(accountant, customer, entry):
    return InvoiceFactory(actor=accountant, client=customer)


@pytest.fixture
def manager(project):
    return manager_of(project, "Mia Manager")


@pytest.fixture
def required(firm):
    InvoiceSettingsFactory(firm=firm, review_required=True)
