"""The demo firm's month ends."""

from datetime import date, timedelta

from invoicing.invoices.models import Invoice
from invoicing.invoices.services import issue_invoice, void_invoice
from invoicing.wizard.grouping import Grouping
from invoicing.wizard.selection import Selection
from invoicing.wizard.services import create_invoice
from reports.demo import cast
from reports.demo.setup import Demo
from timeentries.filters import EntryFilter


def bill_month(demo: Demo, last_day: date, *, months_ago: int) -> None:
    """The latest month end is still under way: one invoice issued, one drafted and the rest to do."""
    actor, day = demo.members["Abe Sample"], last_day + timedelta(1)

    def draft(customer: cast.Customer) -> Invoice:
        selection = Selection(
            demo.clients[customer.name], Grouping(customer.grouping), EntryFilter(date_to=last_day)
        )
        return create_invoice(actor=actor, selection=selection)

    for position, customer in enumerate(cast.CUSTOMERS[: 2 if months_ago == 1 else None]):
        invoice = draft(customer)
        if (months_ago, position) == (1, 1):
            continue
        issue_invoice(actor=actor, invoice_id=invoice.pk, issued_on=day)
        if (months_ago, position) == (4, 2):
            void_invoice(actor=actor, invoice_id=invoice.pk, voided_on=day, reason="Sent to the wrong branch")
            issue_invoice(actor=actor, invoice_id=draft(customer).pk, issued_on=day)
