import pytest

from tests import factories
from tests.invoicing import billing
from tests.sending.mail_server import mail_server


@pytest.fixture
def mailbox(settings):
    with mail_server(settings) as mailbox:
        yield mailbox


@pytest.fixture
def invoice(firm, accountant, staff, customer, project):
    """Number 0001, for 1,500.00 USD, due on 1 May 2026."""
    factories.configure(firm, email="billing@example.com")
    factories.configure(customer, email="pay@example.com")
    factories.rate(firm, 1000, cost="77.77", member=staff)
    factories.entry(staff, project, 90, description="Counted <b>the</b> stock")
    return billing.issued(accountant, customer)
