"""Short ways to act on invoices. The factories make them."""

from invoicing.billing.preview import preview_invoice
from invoicing.billing.selection import Selection
from invoicing.issuing.services import issue_invoice, void_invoice
from invoicing.rules.grouping import Grouping
from tests.factories import ISSUE_DAY


def preview(actor, client, grouping="project", **options):
    return preview_invoice(actor, Selection(client, Grouping(grouping), **options))


def issue(actor, invoice, on=ISSUE_DAY):
    return issue_invoice(actor=actor, invoice_id=invoice.pk, issued_on=on)


def void(actor, invoice, **options):
    return void_invoice(actor=actor, invoice_id=invoice.pk, voided_on=ISSUE_DAY, **options)
