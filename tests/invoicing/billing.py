"""Short ways to make invoices, through the services."""

from datetime import date

from invoicing.invoices.services import issue_invoice, void_invoice
from invoicing.wizard.grouping import Grouping
from invoicing.wizard.preview import preview_invoice
from invoicing.wizard.selection import Selection
from invoicing.wizard.services import create_invoice

ISSUE_DAY = date(2026, 4, 1)


def preview(actor, client, grouping="project", **options):
    return preview_invoice(actor, Selection(client, Grouping(grouping), **options))


def draft(actor, client, grouping="project", *, confirm_rebill=False, **options):
    selection = Selection(client, Grouping(grouping), **options)
    return create_invoice(actor=actor, selection=selection, confirm_rebill=confirm_rebill)


def issue(actor, invoice, on=ISSUE_DAY):
    return issue_invoice(actor=actor, invoice_id=invoice.pk, issued_on=on)


def issued(actor, client, grouping="project", **options):
    return issue(actor, draft(actor, client, grouping, **options))


def void(actor, invoice, **options):
    return void_invoice(actor=actor, invoice_id=invoice.pk, voided_on=ISSUE_DAY, **options)
