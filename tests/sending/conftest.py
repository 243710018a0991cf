import pytest

from invoicing.contacts.services import create_contact
from tests.factories import EntryFactory, InvoiceFactory, RateFactory
from tests.rows import configure
from tests.sending.mail_server import mail_server


@pytest.fixture
def mailbox(settings):
    with mail_server(settings) as mailbox:
        yield mailbox


@pytest.fixture
def invoice(firm, accountant, staff, customer, project):
    """Number 0001, for 1,500.00 USD, due on 1 May 2026."""
    configure(firm, email="billing@example.com")
    configure(customer, email="pay@example.com")
    RateFactory(firm=firm, bill_rate=1000, cost_rate="77.77", member=staff)
    EntryFactory(member=staff, project=project, minutes=90, description="Counted <b>the</b> stock")
    return InvoiceFactory(actor=accountant, client=customer, issued=True)


@pytest.fixture
def contact(accountant, customer):
    """`contact("ann", "invoices")` is Ann, at ann@example.com, who gets only invoices."""

    def add(name, *gets):
        marks = {f"gets_{mail}": mail in gets for mail in ("invoices", "copies", "reminders")}
        return create_contact(
            actor=accountant, client_id=customer.pk, name=name.title(), email=f"{name}@example.com", **marks
        )

    return add
