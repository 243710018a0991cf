from decimal import Decimal
from io import StringIO

import pytest
from django.core.management import call_command
from django.db import connection, transaction

from invoicing.invoices.drafts import edit_draft
from invup.refusals import Refusal
from tests.factories import (
    CreditNoteFactory,
    EntryFactory,
    InvoiceFactory,
    PaymentFactory,
    RateFactory,
    TaxFactory,
)
from tests.invoicing.actions import issue, void

# Each as someone with the database's password could do it.
DAMAGE = {
    "billed 2 times": "DROP INDEX entry_billed_once; UPDATE invoicing_link SET is_rebill = false",
    "re-bill that nobody confirmed": "DELETE FROM invup_auditevent",
    "no invoice holds it": "UPDATE timeentries_entry SET invoiced = true",
    "not marked as invoiced": "UPDATE timeentries_entry SET invoiced = false",
    "is void, but still holds time": "UPDATE invoicing_link SET released = false, is_rebill = true",
    "without a void or a credit": "UPDATE invoicing_link SET released = true",
    "0001, line 1: quantity": "UPDATE invoicing_line SET unit_price = unit_price + 1",
    "0001: its totals": "UPDATE invoicing_invoice SET total = total + 0.01",
    "0002: its totals": "UPDATE invoicing_invoice SET discount_percent = 11",
    "0001: a tax": "UPDATE invoicing_invoicetax SET percent = 19",
    "0002: a tax": "UPDATE invoicing_line SET tax1_id = NULL",
    "Number 0004 is on 0 documents": "UPDATE invoicing_numberseries SET next_number = next_number + 1",
    "0009 has a number that": "UPDATE invoicing_invoice SET number = '0009' WHERE number = '0002'",
    "its payments do not fit": "DELETE FROM invoicing_payment",
    "its credit notes do not fit": "UPDATE invoicing_invoice SET credited = 0",
    "its PDF is not the file": "UPDATE invoicing_document SET content = content || 'x'::bytea",
    "0001: its allocations do not add up": "DELETE FROM invoicing_allocation WHERE cause = 'issue'",
    "line 1: its allocations": "UPDATE invoicing_allocation SET cause = 'credit'",
    "an allocation with another date": "UPDATE invoicing_allocation SET dated_on = dated_on + 1",
    "in the home currency do not follow": "UPDATE invoicing_allocation SET home_rate = 2",
    "did not take out of work in progress": "UPDATE timeentries_entry SET billed_seconds = 60",
    "has no stored PDF": "DELETE FROM invoicing_document",
}
TABLES = ["timeentries_entry", "invup_auditevent"] + [
    f"invoicing_{name}"
    for name in ("invoice", "line", "link", "invoicetax", "payment", "document", "allocation")
]


@pytest.fixture
def books(firm, admin, customer, project):
    """Paid in part and credited; a discounted re-bill; and a void invoice."""
    RateFactory(firm=firm, bill_rate="135.03")
    taxes = {"tax_ids": (TaxFactory(actor=admin, percent=20).pk,)}
    EntryFactory(member=admin, project=project, minutes=50)
    first = InvoiceFactory(actor=admin, client=customer, issued=True, **taxes)
    PaymentFactory(actor=admin, invoice=first, amount="50")
    CreditNoteFactory(actor=admin, invoice=first, amount="12.03")
    again = InvoiceFactory(actor=admin, client=customer, exclude_invoiced=False, confirm_rebill=True, **taxes)
    issue(admin, edit_draft(actor=admin, invoice_id=again.pk, discount_percent=Decimal(10)))
    EntryFactory(member=admin, project=project)
    void(admin, InvoiceFactory(actor=admin, client=customer, issued=True))


def damage(sql):
    with connection.cursor() as cursor:
        cursor.execute("SET CONSTRAINTS ALL IMMEDIATE")
        for table in TABLES:
            cursor.execute(f"ALTER TABLE {table} DISABLE TRIGGER USER")
        cursor.execute(sql)


def test_each_kind_of_damage_is_named(books, outsider):
    call_command("verify", stdout=(output := StringIO()))
    assert output.getvalue() == "The books of 2 firms are sound.\n"

    for message, sql in DAMAGE.items():
        with transaction.atomic():
            damage(sql)
            with pytest.raises(Refusal, match="The books have"):
                call_command("verify", stdout=(output := StringIO()))
            transaction.set_rollback(True)
        assert message in output.getvalue()


def test_the_page_says_what_holds(as_, firm, admin, books):
    assert "The books are sound" in as_(admin).get(firm.url("books:verify")).text

    damage(DAMAGE["its payments do not fit"])

    assert "Invoice 0001: its payments do not fit it" in as_(admin).get(firm.url("books:verify")).text
