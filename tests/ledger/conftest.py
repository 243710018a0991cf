from datetime import date
from decimal import Decimal
from types import SimpleNamespace

import pytest

from invoicing.invoices.drafts import edit_draft
from tests.factories import CreditNoteFactory, EntryFactory, InvoiceFactory, RateFactory
from tests.invoicing.actions import issue
from timeentries.writedowns.services import set_billed_time


@pytest.fixture
def case(firm, admin, staff, customer, project):
    """A senior at 200 and a junior at 100, written down, invoiced with 10% off and credited in part."""
    RateFactory(member=admin, bill_rate=200)
    RateFactory(member=staff, bill_rate=100)
    senior = EntryFactory(member=admin, project=project, date=date(2026, 3, 10), minutes=600)
    junior = EntryFactory(member=staff, project=project, date=date(2026, 3, 20), minutes=600)
    set_billed_time(actor=admin, entry_id=junior.pk, billed_seconds=8 * 3600)
    draft = InvoiceFactory(actor=admin, client=customer)
    edit_draft(actor=admin, invoice_id=draft.pk, discount_percent=Decimal(10))
    invoice = issue(admin, draft, date(2026, 4, 5))
    later = EntryFactory(member=admin, project=project, date=date(2026, 4, 20), minutes=180)
    note = CreditNoteFactory(actor=admin, invoice=invoice, amount=252, issued_on=date(2026, 5, 10))
    return SimpleNamespace(senior=senior, junior=junior, later=later, invoice=invoice, note=note)
