from decimal import Decimal
from functools import partial

import pytest

from invoicing.invoices.queries import releasable_items
from invup.refusals import Refusal
from tests.deposits.acting import amounts, deposit_of, left
from tests.factories import (
    CreditNoteFactory,
    FixedFeeProjectFactory,
    InvoiceFactory,
    ManualInvoiceFactory,
    MilestoneFactory,
    TaxFactory,
)
from tests.invoicing.actions import void

pytestmark = pytest.mark.usefixtures("sound_books")


@pytest.fixture
def deposit(owner, customer, vat):
    return deposit_of(owner, customer, 3000, vat)


@pytest.fixture
def bill(owner, customer, vat, deposit):
    def bill(*prices, tax=vat):
        lines = [[price, tax] for price in prices]
        return ManualInvoiceFactory(actor=owner, client=customer, lines=lines, issued=True)

    return bill


@pytest.fixture
def credit(owner):
    return partial(CreditNoteFactory, actor=owner)


def line_of(invoice, amount):
    return [invoice.lines.get(amount=amount).pk]


@pytest.mark.parametrize(("price", "total"), [(6000, 3600), (2000, 0)])
def test_crediting_everything_gives_it_all_back(deposit, bill, credit, price, total):
    invoice = bill(price)
    assert (credit(invoice=invoice).total, left(deposit)) == (total, 3000)
    with pytest.raises(Refusal, match="credit nothing"):
        credit(invoice=invoice)


def test_amounts_give_it_back_once_they_cancel_the_invoice(deposit, bill, credit):
    invoice = bill(6000)
    assert (amounts(credit(invoice=invoice, amount=600)), left(deposit)) == ([500], 0)
    assert (amounts(credit(invoice=invoice, amount=3000)), left(deposit)) == ([5500, -3000], 3000)


def test_lines_give_back_what_the_rest_cannot_bear(deposit, bill, credit):
    invoice = bill(500, 3500, 1200, 800)
    assert amounts(credit(invoice=invoice, line_ids=line_of(invoice, 500))) == [500]
    assert amounts(credit(invoice=invoice, line_ids=line_of(invoice, 3500))) == [3500, -1000]
    assert amounts(credit(invoice=invoice, line_ids=line_of(invoice, 1200))) == [1200, -1200]
    assert (amounts(credit(invoice=invoice)), left(deposit)) == ([800, -800], 3000)


def test_lines_at_another_tax_give_back_enough(owner, deposit, bill, credit):
    invoice = bill(4000, 2400, tax=TaxFactory(actor=owner, percent=5))
    note = credit(invoice=invoice, line_ids=line_of(invoice, 4000))
    # 2,400 with 5% stays, which bears 2,100 with 20%.
    assert (amounts(note), note.total, invoice.total) == ([4000, -900], 3120, 3120)
    assert (credit(invoice=invoice).total, left(deposit)) == (0, 3000)


def test_lines_that_share_a_tax_with_the_deposit_are_credited_whole(owner, customer, vat, deposit, credit):
    lines = [[2000, vat], [1500, vat], [5000, TaxFactory(actor=owner, percent=5)]]
    invoice = ManualInvoiceFactory(actor=owner, client=customer, lines=lines, issued=True)
    assert amounts(credit(invoice=invoice, line_ids=line_of(invoice, 2000))) == [2000]
    # 7,050 of work stays, less 3,600.
    assert credit(invoice=invoice, amount=345).total == 345
    assert (credit(invoice=invoice).total, left(deposit)) == (3105, 3000)


def test_work_that_the_deposit_still_pays_for_is_not_released(firm, owner, customer, vat, deposit, credit):
    project = FixedFeeProjectFactory(firm=firm, client=customer)
    for amount in (4000, 2000):
        MilestoneFactory(actor=owner, project=project, name=f"Part of {amount}", amount=amount)
    invoice = InvoiceFactory(actor=owner, client=customer, tax_ids=(vat.pk,), issued=True)
    credit(invoice=invoice, line_ids=line_of(invoice, 4000))
    invoice.refresh_from_db()

    assert invoice.credited == invoice.total
    assert [link.amount for link in releasable_items(invoice)] == [4000]


def test_a_deposit_is_not_voided_or_credited_below_what_is_deducted(owner, deposit, bill, credit):
    invoice = bill(2000)
    with pytest.raises(Refusal, match=r"2,000.00 USD on Invoice 0002"):
        void(owner, deposit)
    for too_much in (None, Decimal("1200.02")):
        with pytest.raises(Refusal, match=r"At most 1,000.00 USD before tax"):
            credit(invoice=deposit, amount=too_much)

    assert credit(invoice=deposit, amount=1200).is_deposit
    assert (left(deposit), bill(100).total) == (0, 120)
    void(owner, invoice)
    assert credit(invoice=deposit).total == 2400


def test_a_void_deposit_is_not_deducted(owner, deposit, bill, credit):
    credit(invoice=bill(100))
    void(owner, deposit)
    assert bill(100).total == 120
