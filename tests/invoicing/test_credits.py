from decimal import Decimal
from functools import partial

import pytest

from invoicing.invoices import drafts
from invoicing.invoices.queries import invoices_on
from invup.refusals import Refusal
from tests.factories import (
    ISSUE_DAY,
    ClientFactory,
    CreditNoteFactory,
    EntryFactory,
    InvoiceFactory,
    ManualInvoiceFactory,
    PaymentFactory,
    ProjectFactory,
    RateFactory,
    TaxFactory,
)
from tests.invoicing.actions import issue, preview, void
from tests.threads import race


def lines(note):
    return list(note.lines.order_by("position").values_list("quantity", "unit_price", "amount"))


@pytest.fixture
def entries(firm, staff, project):
    RateFactory(firm=firm, bill_rate=100)
    return [EntryFactory(member=staff, project=project, minutes=minutes) for minutes in (360, 240)]


def test_released_time_is_billed_again(accountant, customer, project, entries):
    invoice = InvoiceFactory(actor=accountant, client=customer, issued=True)

    note = CreditNoteFactory(actor=accountant, invoice=invoice, entry_ids=[entries[1].pk], release=True)
    EntryFactory(member=accountant, project=project, minutes=120)

    assert (note.number, note.corrects, lines(note)) == ("CN-0001", invoice, [(4, 100, 400)])
    assert lines(InvoiceFactory(actor=accountant, client=customer)) == [(6, 100, 600)]


@pytest.mark.parametrize("what", [{"amount": "1000"}, {}])
def test_without_releasing_time_stays_invoiced(accountant, customer, entries, what):
    invoice = InvoiceFactory(actor=accountant, client=customer, issued=True)

    assert CreditNoteFactory(actor=accountant, invoice=invoice, **what).total == 1000
    assert preview(accountant, customer).seconds == 0
    assert invoices_on(accountant, ISSUE_DAY).get(pk=invoice.pk).state == "credited"


def test_an_entry_is_credited_at_what_its_edited_line_charged(accountant, customer, entries):
    invoice = InvoiceFactory(actor=accountant, client=customer)
    drafts.edit_line(
        actor=accountant, invoice_id=invoice.pk, line_id=invoice.lines.get().pk, quantity=Decimal(5)
    )
    issue(accountant, invoice)

    assert CreditNoteFactory(actor=accountant, invoice=invoice, entry_ids=[entries[1].pk]).total == 200
    with pytest.raises(Refusal, match="credited already"):
        CreditNoteFactory(actor=accountant, invoice=invoice, entry_ids=[entries[1].pk])
    assert CreditNoteFactory(actor=accountant, invoice=invoice, entry_ids=[entries[0].pk]).total == 300


def test_crediting_line_by_line_cancels_the_tax_to_the_cent(accountant, customer):
    invoice = ManualInvoiceFactory(
        actor=accountant,
        client=customer,
        lines=[["10.03", TaxFactory(actor=accountant, percent=20)]] * 3,
        issued=True,
    )

    notes = [
        CreditNoteFactory(actor=accountant, invoice=invoice, line_ids=[line.pk])
        for line in invoice.lines.all()
    ]

    assert [f"{note.tax_total:.2f}" for note in notes] == ["2.01", "2.00", "2.01"]
    with pytest.raises(Refusal, match=r"0\.00 USD is left"):
        CreditNoteFactory(actor=accountant, invoice=invoice, amount="0.01")


def test_an_amount_includes_tax_even_when_no_net_comes_to_it(accountant, customer):
    invoice = ManualInvoiceFactory(
        actor=accountant,
        client=customer,
        lines=[["100", TaxFactory(actor=accountant, percent=20)]],
        issued=True,
    )

    # 10.02 + 2.00 is 12.02, and 10.03 + 2.01 is 12.04.
    first, rest = (
        CreditNoteFactory(actor=accountant, invoice=invoice, amount="12.03"),
        CreditNoteFactory(actor=accountant, invoice=invoice),
    )

    assert (first.total, rest.total) == (Decimal("12.03"), Decimal("107.97"))
    assert first.tax_total + rest.tax_total == 20


def test_time_can_be_released_after_an_amount_was_credited(accountant, customer, entries):
    invoice = InvoiceFactory(actor=accountant, client=customer, issued=True)
    CreditNoteFactory(actor=accountant, invoice=invoice, amount="100")

    note = CreditNoteFactory(actor=accountant, invoice=invoice, release=True)

    assert lines(note) == [(10, 100, 1000), (1, -100, -100)]
    assert preview(accountant, customer).seconds == 36000


def test_crediting_a_paid_invoice_leaves_a_refund_due(accountant, customer, entries):
    invoice = InvoiceFactory(actor=accountant, client=customer, issued=True)
    PaymentFactory(actor=accountant, invoice=invoice, amount="1000")

    CreditNoteFactory(actor=accountant, invoice=invoice, amount="150")

    shown = invoices_on(accountant, ISSUE_DAY).get(pk=invoice.pk)
    assert (shown.state, shown.balance) == ("refund_due", -150)


def test_credited_invoices_and_credit_notes_are_not_voided(accountant, customer, entries):
    invoice = InvoiceFactory(actor=accountant, client=customer, issued=True)
    note = CreditNoteFactory(actor=accountant, invoice=invoice, amount="1")

    for document in (invoice, note):
        with pytest.raises(Refusal, match="credit note"):
            void(accountant, document)
    with pytest.raises(Refusal, match="Only an issued invoice"):
        CreditNoteFactory(actor=accountant, invoice=note)


@pytest.mark.django_db(transaction=True)
def test_credits_at_the_same_moment_never_exceed_the_invoice(firm, accountant, customer, entries):
    invoice = InvoiceFactory(actor=accountant, client=customer, issued=True)

    results = race(firm, [partial(CreditNoteFactory, actor=accountant, invoice=invoice, amount="300")] * 6)

    numbers = sorted(note.number for note in results if not isinstance(note, Refusal))
    assert numbers == ["CN-0001", "CN-0002", "CN-0003"]


def test_free_time_is_released_for_nothing_after_a_credit_with_an_odd_cent_of_tax(accountant):
    client = ClientFactory(name="Odd Cent Example")
    paid_for, free = ProjectFactory.create_batch(2, client=client)
    RateFactory(project=paid_for, bill_rate=100)
    RateFactory(project=free, bill_rate=0)
    entries = [EntryFactory(member=accountant, project=project) for project in (paid_for, free)]
    invoice = InvoiceFactory(
        actor=accountant, client=client, tax_ids=(TaxFactory(percent=20).pk,), issued=True
    )
    credit = partial(CreditNoteFactory, actor=accountant, invoice=invoice)
    # No net plus 20% comes to this.
    credit(amount="12.03")

    assert credit(entry_ids=[entries[1].pk], release=True).total == 0
    assert credit().total == Decimal("107.97")
