"""An invoice's balance is the same in Python, in SQL, and when counted from dated payments and credits."""

import random
from datetime import timedelta

import pytest

from invoicing.invoices.models import BALANCE, OVERPAID, OWED, SIGNED_TOTAL, STANDING, Invoice
from invoicing.issuing.services import void_invoice
from invoicing.payments.balances import balance_on
from invoicing.payments.services import reverse_payment
from invup.refusals import Refusal
from tests.factories import ISSUE_DAY, CreditNoteFactory, ManualInvoiceFactory, PaymentFactory


def ids(condition):
    return set(Invoice.objects.filter(condition).values_list("id", flat=True))


def test_sql_and_python_agree_on_every_balance(firm, accountant, customer):
    dice, by = random.Random(7), {"actor": accountant}
    draft = ManualInvoiceFactory(**by, client=customer)
    void = ManualInvoiceFactory(**by, client=customer, issued=True)
    void_invoice(**by, invoice_id=void.pk, voided_on=ISSUE_DAY)
    owed, totals = {}, {draft.pk: 100, void.pk: 100}
    # In thirds of the total: unpaid, part-paid, settled in each way, and overpaid.
    for paid, credited in [(0, 0), (1, 0), (1, 1), (3, 0), (2, 1), (0, 3), (3, 1), (2, 2)]:
        third = dice.randint(1, 300)
        invoice = ManualInvoiceFactory(**by, client=customer, lines=[[3 * third]], issued=True)
        mistake = PaymentFactory(**by, invoice=invoice, amount=dice.randint(1, third))
        reverse_payment(**by, invoice_id=invoice.pk, payment_id=mistake.pk, reversed_on=ISSUE_DAY)
        day = ISSUE_DAY + timedelta(dice.randint(1, 30))
        if paid:
            PaymentFactory(**by, invoice=invoice, amount=paid * third, paid_on=day)
        if credited:
            note = CreditNoteFactory(**by, invoice=invoice, amount=credited * third, issued_on=day)
            totals[note.pk] = -credited * third
        owed[invoice.pk], totals[invoice.pk] = (3 - paid - credited) * third, 3 * third

    invoices, standing = list(Invoice.objects.all()), Invoice.objects.filter(STANDING)

    assert {each.pk: each.balance for each in invoices} == dict.fromkeys(totals, 0) | owed
    assert dict(standing.values_list("id", BALANCE)) == owed
    assert dict(standing.values_list("id", balance_on(firm, ISSUE_DAY + timedelta(30)))) == owed
    assert dict(standing.values_list("id", balance_on(firm, ISSUE_DAY))) == {pk: totals[pk] for pk in owed}
    assert {each.pk: each.signed_total for each in invoices} == totals
    assert dict(Invoice.objects.values_list("id", SIGNED_TOTAL)) == totals
    assert ids(STANDING) == {each.pk for each in invoices if each.is_standing} == owed.keys()
    assert ids(OWED) == {each.pk for each in invoices if each.is_owed} == {pk for pk in owed if owed[pk] > 0}
    overpaid = {pk for pk in owed if owed[pk] < 0}
    assert ids(OVERPAID) == {each.pk for each in invoices if each.is_overpaid} == overpaid


@pytest.mark.parametrize("settled_by", [None, PaymentFactory, CreditNoteFactory])
def test_the_page_offers_to_void_only_what_can_be_voided(as_, firm, accountant, customer, settled_by):
    invoice = ManualInvoiceFactory(actor=accountant, client=customer, issued=True)
    if settled_by:
        settled_by(actor=accountant, invoice=invoice, amount=1)

    page = as_(accountant).get(firm.url("invoices:show", invoice.pk)).text

    assert (firm.url("invoices:void", invoice.pk) in page) == (settled_by is None)
    if settled_by:
        with pytest.raises(Refusal, match="cannot be voided"):
            void_invoice(actor=accountant, invoice_id=invoice.pk, voided_on=ISSUE_DAY)
