"""The demo firm's month ends."""

from datetime import date, timedelta
from decimal import Decimal

from invoicing.billing.selection import Selection
from invoicing.billing.services import create_invoice
from invoicing.credits.preview import Credit
from invoicing.credits.services import credit_invoice
from invoicing.defaults.models import TaxCategory
from invoicing.invoices.drafts import edit_draft
from invoicing.invoices.models import Invoice
from invoicing.issuing.services import issue_invoice, void_invoice
from invoicing.payments.services import record_payment
from invoicing.rules.grouping import Grouping
from invoicing.setup.services import update_client_terms, update_settings
from invoicing.setup.taxes import create_tax
from reports.demo import cast
from reports.demo.contracts import ON_RETAINER, run_retainer
from reports.demo.setup import Demo
from timeentries.filtering.filters import EntryFilter


def bill_month(demo: Demo, last_day: date, *, months_ago: int) -> None:
    """The latest month end is still under way: one invoice issued, two drafted and one to do."""
    actor, day = demo.members["Abe Sample"], last_day + timedelta(1)

    def draft(customer: cast.Customer) -> Invoice:
        selection = Selection(
            demo.clients[customer.name], Grouping(customer.grouping), EntryFilter(date_to=last_day)
        )
        return create_invoice(actor=actor, selection=selection)

    by_contract = {ON_RETAINER: run_retainer(demo, day)}
    for position, customer in enumerate(cast.CUSTOMERS[: 2 if months_ago == 1 else None]):
        invoice = by_contract.get(customer.name) or draft(customer)
        if (months_ago, position) == (1, 1):
            continue
        if (months_ago, position) == (3, 3):
            edit_draft(actor=actor, invoice_id=invoice.pk, discount_percent=Decimal(5))
        invoice = issue_invoice(actor=actor, invoice_id=invoice.pk, issued_on=day)
        if (months_ago, position) == (4, 2):
            void_invoice(actor=actor, invoice_id=invoice.pk, voided_on=day, reason="Sent to the wrong branch")
            invoice = issue_invoice(actor=actor, invoice_id=draft(customer).pk, issued_on=day)
        if (months_ago, position) == (3, 0):
            credit, reason = Credit(amount=Decimal(500)), "Goodwill for the late report"
            credit_invoice(actor=actor, invoice_id=invoice.pk, credit=credit, issued_on=day, reason=reason)
            invoice.refresh_from_db()
        # The last client is slow: its recent invoices are part-paid, or not paid at all.
        slow = position == len(cast.CUSTOMERS) - 1
        if months_ago > (2 if slow else 1):
            amount = Decimal(4000) if slow and months_ago == 3 else invoice.balance
            paid_on = day + timedelta(12 + 5 * position)
            record_payment(
                actor=actor,
                invoice_id=invoice.pk,
                amount=min(amount, invoice.balance),
                paid_on=paid_on,
                today=paid_on,
            )


def set_terms(demo: Demo) -> None:
    actor = demo.owner
    sales_tax = create_tax(actor=actor, name="Sales tax", percent=Decimal("6.25"))
    abroad = create_tax(
        actor=actor,
        name="VAT",
        percent=Decimal(0),
        category=TaxCategory.REVERSE_CHARGE,
        reason="Reverse charge: the recipient accounts for the VAT.",
    )
    update_settings(actor=actor, tax_ids=[sales_tax.pk], **cast.INVOICE_SETTINGS)
    update_client_terms(
        actor=actor,
        client_id=demo.clients["Beispiel Maschinenbau GmbH"].pk,
        tax_ids=[abroad.pk],
        locale="de_DE",
    )
    update_client_terms(actor=actor, client_id=demo.clients["Acme Example Corp"].pk, reference="PO-4471")
