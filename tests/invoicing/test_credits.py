from decimal import Decimal
from functools import partial

import pytest

from invoicing.invoices import drafts
from invoicing.invoices.queries import invoices_on
from invup.refusals import Refusal
from tests import factories
from tests.invoicing.billing import (
    ISSUE_DAY,
    credit,
    draft,
    issue,
    issued,
    manual_draft,
    pay,
    preview,
    tax,
    void,
)
from tests.threads import race


def lines(note):
    return list(note.lines.order_by("position").values_list("quantity", "unit_price", "amount"))


@pytest.fixture
def entries(firm, staff, project):
    factories.rate(firm, 100)
    return [factories.entry(staff, project, minutes) for minutes in (360, 240)]


def test_released_time_is_billed_again(accountant, customer, project, entries):
    invoice = issued(accountant, customer)

    note = credit(accountant, invoice, entry_ids=[entries[1].pk], release=True)
    factories.entry(accountant, project, 120)

    assert (note.number, note.corrects, lines(note)) == ("CN-0001", invoice, [(4, 100, 400)])
    assert lines(draft(accountant, customer)) == [(6, 100, 600)]


@pytest.mark.parametrize("what", [{"amount": "1000"}, {}])
def test_without_releasing_time_stays_invoiced(accountant, customer, entries, what):
    invoice = issued(accountant, customer)

    assert credit(accountant, invoice, **what).total == 1000
    assert preview(accountant, customer).seconds == 0
    assert invoices_on(accountant, ISSUE_DAY).get(pk=invoice.pk).state == "credited"


def test_an_entry_is_credited_at_what_its_edited_line_charged(accountant, customer, entries):
    invoice = draft(accountant, customer)
    drafts.edit_line(
        actor=accountant, invoice_id=invoice.pk, line_id=invoice.lines.get().pk, quantity=Decimal(5)
    )
    issue(accountant, invoice)

    assert credit(accountant, invoice, entry_ids=[entries[1].pk]).total == 200
    with pytest.raises(Refusal, match="credited already"):
        credit(accountant, invoice, entry_ids=[entries[1].pk])
    assert credit(accountant, invoice, entry_ids=[entries[0].pk]).total == 300


def test_crediting_line_by_line_cancels_the_tax_to_the_cent(accountant, customer):
    invoice = issue(accountant, manual_draft(accountant, customer, *[["10.03", tax(accountant, 20)]] * 3))

    notes = [credit(accountant, invoice, line_ids=[line.pk]) for line in invoice.lines.all()]

    assert [f"{note.tax_total:.2f}" for note in notes] == ["2.01", "2.00", "2.01"]
    with pytest.raises(Refusal, match=r"0\.00 USD is left"):
        credit(accountant, invoice, "0.01")


def test_an_amount_includes_tax_even_when_no_net_comes_to_it(accountant, customer):
    invoice = issue(accountant, manual_draft(accountant, customer, ["100", tax(accountant, 20)]))

    # 10.02 + 2.00 is 12.02, and 10.03 + 2.01 is 12.04.
    first, rest = credit(accountant, invoice, "12.03"), credit(accountant, invoice)

    assert (first.total, rest.total) == (Decimal("12.03"), Decimal("107.97"))
    assert first.tax_total + rest.tax_total == 20


def test_time_can_be_released_after_an_amount_was_credited(accountant, customer, entries):
    invoice = issued(accountant, customer)
    credit(accountant, invoice, "100")

    note = credit(accountant, invoice, release=True)

    assert lines(note) == [(10, 100, 1000), (1, -100, -100)]
    assert preview(accountant, customer).seconds == 36000


def test_crediting_a_paid_invoice_leaves_a_refund_due(accountant, customer, entries):
    invoice = issued(accountant, customer)
    pay(accountant, invoice, "1000")

    credit(accountant, invoice, "150")

    shown = invoices_on(accountant, ISSUE_DAY).get(pk=invoice.pk)
    assert (shown.state, shown.balance) == ("refund_due", -150)


def test_credited_invoices_and_credit_notes_are_not_voided(accountant, customer, entries):
    invoice = issued(accountant, customer)
    note = credit(accountant, invoice, "1")

    for document in (invoice, note):
        with pytest.raises(Refusal, match="credit note"):
            void(accountant, document)
    with pytest.raises(Refusal, match="Only an issued invoice"):
        credit(accountant, note)


@pytest.mark.django_db(transaction=True)
def test_credits_at_the_same_moment_never_exceed_the_invoice(firm, accountant, customer, entries):
    invoice = issued(accountant, customer)

    results = race(firm, [partial(credit, accountant, invoice, "300")] * 6)

    numbers = sorted(note.number for note in results if not isinstance(note, Refusal))
    assert numbers == ["CN-0001", "CN-0002", "CN-0003"]
