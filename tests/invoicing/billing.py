"""Short ways to make invoices, through the services."""

from datetime import date
from decimal import Decimal

from invoicing.billing.preview import preview_invoice
from invoicing.billing.selection import Selection
from invoicing.billing.services import create_invoice
from invoicing.credits.preview import Credit
from invoicing.credits.services import credit_invoice
from invoicing.invoices import drafts
from invoicing.issuing.services import issue_invoice, void_invoice
from invoicing.payments.services import record_payment
from invoicing.rules.grouping import Grouping
from invoicing.setup.taxes import create_tax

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


def tax(actor, percent, name="VAT", **fields):
    return create_tax(actor=actor, name=name, percent=Decimal(str(percent)), **fields)


def manual_draft(actor, client, *lines, **details):
    """Each line is a price, and then any taxes: `manual_draft(actor, client, ["100", vat], ["-5"])`."""
    invoice = drafts.create_empty_draft(actor=actor, client_id=client.pk)
    for number, (price, *taxes) in enumerate(lines, start=1):
        drafts.add_line(
            actor=actor,
            invoice_id=invoice.pk,
            name=f"Item {number}",
            quantity=Decimal(1),
            unit_price=Decimal(price),
            tax_ids=[each.pk for each in taxes],
        )
    return drafts.edit_draft(actor=actor, invoice_id=invoice.pk, **details)


def pay(actor, invoice, amount, on=ISSUE_DAY, **options):
    return record_payment(
        actor=actor, invoice_id=invoice.pk, amount=Decimal(amount), paid_on=on, today=on, **options
    )


def credit(actor, invoice, amount=None, on=ISSUE_DAY, **named):
    request = Credit(amount=amount and Decimal(amount), **named)
    return credit_invoice(actor=actor, invoice_id=invoice.pk, credit=request, issued_on=on)
