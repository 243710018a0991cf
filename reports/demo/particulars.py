"""A typed invoice with a subject, a period and a narrative, of which the client withholds a part."""

from datetime import date, timedelta
from decimal import Decimal

from invoicing.invoices import drafts
from invoicing.issuing.services import issue_invoice
from invoicing.setup.taxes import create_tax
from reports.demo.setup import Demo

NARRATIVE = """Opinion on the group's transfer prices
We read the agreements between the parent and its two subsidiaries, interviewed the controller, and compared \
the margins with those of eleven similar companies.
The opinion finds the prices at arm's length, and suggests two changes to the licence agreement."""


def invoice_an_opinion(demo: Demo, today: date) -> None:
    actor, client = demo.owner, demo.clients["Beispiel Maschinenbau GmbH"]
    withheld = create_tax(actor=actor, name="Tax at source", percent=Decimal(15), withholding=True)
    draft = drafts.create_empty_draft(actor=actor, client_id=client.pk)
    line = drafts.add_line(
        actor=actor, invoice_id=draft.pk, name=NARRATIVE, quantity=Decimal(1), unit_price=Decimal(2400)
    )
    drafts.edit_draft(
        actor=actor,
        invoice_id=draft.pk,
        tax_ids=[*line.tax_ids, withheld.pk],
        subject="Transfer pricing opinion",
        buyer_reference="Cost centre 4100",
        period_start=today - timedelta(21),
        period_end=today - timedelta(3),
    )
    issue_invoice(actor=actor, invoice_id=draft.pk, issued_on=today)
