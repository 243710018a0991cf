from datetime import date

import pytest

from invoicing.deposits.services import create_deposit
from invoicing.issuing.services import issue_invoice
from tests.factories import EntryFactory, InvoiceFactory, RateFactory
from tests.rows import configure
from tests.sending.conftest import mailbox  # noqa: F401


@pytest.fixture
def work(firm, staff, customer, project):
    """An hour and a half at 1,000 USD, in March 2026."""
    configure(customer, email="pay@example.com", country="DE")
    RateFactory(firm=firm, bill_rate=1000, member=staff)
    return [
        EntryFactory(member=staff, project=project, minutes=minutes, date=date(2026, 3, day))
        for day, minutes in ((2, 60), (9, 30))
    ]


@pytest.fixture
def german(accountant, customer, work):
    """Number 0001, for 1,500.00 USD, due on 1 May 2026."""
    return InvoiceFactory(actor=accountant, client=configure(customer, language="de"), issued=True)


@pytest.fixture
def take_deposit(accountant, customer, project):
    def take():
        draft = create_deposit(actor=accountant, client_id=customer.pk, project_id=project.pk, amount=200)
        return issue_invoice(actor=accountant, invoice_id=draft.pk, issued_on=date(2026, 3, 1))

    return take
