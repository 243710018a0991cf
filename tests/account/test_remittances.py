from decimal import Decimal

import pytest
from django.db import connection

from invoicing.account.services import propose_allocations
from invoicing.payments.models import Payment, Remittance
from invoicing.payments.services import reverse_payment
from invup.refusals import Forbidden, Refusal
from tests.account.books import Books, day
from tests.factories import ClientFactory, CreditNoteFactory, PaymentFactory
from tests.invoicing.test_database_rules import refused


def test_a_cheque_of_4000_pays_three_invoices_and_leaves_500_on_account(books):
    for amount in (1000, 2000, 500):
        books.invoice(amount)

    cheque = books.receive(4000, method="cheque", reference="1042")

    assert (books.balances(), cheque.unallocated) == ([0, 0, 0], 500)
    assert (books.bands("03-10"), books.owed("03-10"), books.owed("03-09")) == (
        {"on_account": -500},
        -500,
        3500,
    )
    assert books.lines("03-10")[-1] == ("03-10", "Payment on invoices 0001, 0002, 0003 (Cheque 1042)", -4000)
    assert books.faults() == []


def test_the_oldest_due_is_paid_first_unless_edited(books, accountant, customer):
    late, soon = books.invoice(100, "02-01", terms_days=60), books.invoice(100, "03-01")
    books.invoice(100, "01-01", client=ClientFactory(firm=customer.firm, name="Other"))
    proposal = propose_allocations(
        actor=accountant, client_id=customer.pk, amount=Decimal(130), currency="USD"
    )
    assert list(proposal.items()) == [(soon.pk, 100), (late.pk, 30)]

    assert books.receive(25, to={late: 10}).unallocated == 15
    assert books.receive(7, to={}).unallocated == 7
    assert books.receive(9, currency="EUR").unallocated == 9
    assert books.receive(130).unallocated == 0
    assert books.receive(70, only_invoice_ids=[soon.pk]).unallocated == 70
    assert books.balances() == [60, 0, 100]


def test_a_remittance_that_does_not_fit_is_refused_whole(books, staff, customer):
    first, second = books.invoice(100), books.invoice(50)
    foreign = books.invoice(10, client=ClientFactory(firm=customer.firm, name="Other"))
    for amount, options, message in [
        (200, {"to": {first: 100, second: 51}}, "Only 50.00 USD is left to pay on Invoice 0002"),
        (120, {"to": {first: 100, second: 21}}, "given 121.00 USD, but there is only 120.00 USD"),
        (10, {"to": {foreign: 10}}, "another client's"),
        (10, {"to": {first: 10}, "currency": "EUR"}, "is in USD, not in EUR"),
        (10, {"to": {first: -1}}, "above 0"),
        ("1.005", {}, "2 decimals"),
        (0, {}, "above 0"),
        (10, {"currency": "ZZZ"}, "not a known currency"),
        (10, {"on": "07-01"}, "today or an earlier day"),
    ]:
        with pytest.raises(Refusal, match=message):
            books.receive(amount, **options)
    with pytest.raises(Forbidden):
        Books(staff, customer).receive(10)
    assert not Remittance.objects.exists()


def test_an_outside_reference_is_recorded_once(books):
    books.invoice(100)
    outside = {"source": "bank", "external_id": "line-7"}
    first = books.receive(40, **outside)
    assert books.receive(40, **outside) == first
    with pytest.raises(Refusal, match="already recorded"):
        books.receive(41, **outside)
    books.reverse(first, "03-11")
    assert books.receive(40, **outside) == first
    assert books.receive(40, source="gateway", external_id="line-7") != first
    assert books.balances() == [60]


def test_money_on_account_is_applied_oldest_first_or_refunded(books):
    newer, older = books.receive(70, "03-12"), books.receive(50, "03-10")
    invoice = books.invoice(80, "04-01")
    with pytest.raises(Refusal, match="on account since Mar 12"):
        books.apply(invoice, "03-11")

    parts = books.apply(invoice, "04-02")
    with pytest.raises(Refusal, match=r"more than the 40\.00 USD on account"):
        books.refund(newer, "04-03", amount=Decimal(41))
    refund = books.refund(newer, "04-03")

    assert [(part.remittance, part.amount) for part in parts] == [(older, 50), (newer, 30)]
    assert books.bands("04-01") == {"not_due": 80, "on_account": -120}
    assert [books.owed(on) for on in ("03-12", "04-02", "04-03")] == [-120, -40, 0]
    with pytest.raises(Refusal, match="Reverse that one first"):
        books.reverse(newer, "04-04")
    books.reverse(refund, "04-04")
    books.reverse(newer, "04-05")
    assert [books.owed(on) for on in ("04-03", "04-04", "04-05")] == [0, -40, 30]
    assert (books.balances(), books.faults()) == ([30], [])


def test_an_overpayment_moves_to_the_account_and_a_bounce_follows_it(books, accountant):
    first, second = books.invoice(100), books.invoice(60)
    PaymentFactory(actor=accountant, invoice=first, amount=90, paid_on=day("03-05"))
    cheque = books.receive(10, to={first: 10})
    CreditNoteFactory(actor=accountant, invoice=first, amount="30", issued_on=day("03-20"))
    with pytest.raises(Refusal, match="was credited on Mar 20"):
        books.move(first, "03-19")

    assert [part.amount for part in books.move(first, "03-21")] == [-20, -10]
    books.apply(second, "03-22")
    assert books.balances() == [0, 30]
    assert books.bands("03-20") == {"in_credit": -30, "1-30": 60}
    assert books.bands("03-21") == {"on_account": -30, "1-30": 60}

    books.reverse(cheque, "04-01")
    assert (books.balances(), books.owed("03-31"), books.owed("04-01")) == ([0, 40], 30, 40)
    assert books.faults() == []


def test_reversing_one_part_keeps_its_money_on_account(books, accountant):
    first, second = books.invoice(100), books.invoice(50)
    cheque = books.receive(150)
    part = second.payments.get()

    reverse_payment(actor=accountant, invoice_id=second.pk, payment_id=part.pk, reversed_on=day("04-05"))

    cheque.refresh_from_db()
    assert (books.balances(), cheque.unallocated, cheque.reversed_on) == ([0, 50], 50, None)
    assert (books.bands("04-04"), books.bands("04-05")) == ({}, {"31-60": 50, "on_account": -50})
    with pytest.raises(Refusal, match="in use until Apr 5"):
        books.reverse(cheque, "04-01")
    assert first.payments.get().reversed_on is None


def test_sql_cannot_spend_a_remittance_twice(books, customer):
    invoice = books.invoice(100)
    foreign = books.invoice(100, client=ClientFactory(firm=customer.firm, name="Other"))
    cheque = books.receive(50, to={invoice: 30})

    def allocate(to, amount):
        return (
            "INSERT INTO invoicing_payment (firm_id, invoice_id, remittance_id, amount, paid_on, note) "
            f"VALUES ({to.firm_id}, {to.pk}, {cheque.pk}, {amount}, '2026-04-01', '')"
        )

    statements = [
        allocate(invoice, "20.01"),
        allocate(foreign, 1),
        "DELETE FROM invoicing_remittance",
        "UPDATE invoicing_remittance SET amount = 60",
        "UPDATE invoicing_remittance SET reversed_on = '2026-04-01', counts_until = '2026-04-01'",
        "UPDATE invoicing_payment SET reversed_on = '2026-04-01'",
        f"UPDATE invoicing_invoice SET written_off = 1 WHERE id = {invoice.pk}",
        "INSERT INTO invoicing_writeoff (firm_id, invoice_id, amount, date, reason) "
        f"VALUES ({invoice.firm_id}, {invoice.pk}, 70.01, '2026-04-01', '')",
    ]
    assert [sql for sql in statements if not refused(sql)] == []
    Remittance.objects.update(unallocated=50)
    assert Remittance.objects.get().unallocated == 20
    assert not refused(allocate(invoice, 20))
    assert (Payment.objects.count(), Remittance.objects.get().unallocated) == (2, 0)


def test_verify_finds_what_was_changed_behind_the_triggers(books):
    first, second, _ = books.invoice(100), books.invoice(50), books.invoice(5)
    cheque = books.receive(120, to={first: 100})
    books.write_off(second, "04-01")
    with connection.cursor() as cursor:
        cursor.execute("SET CONSTRAINTS ALL IMMEDIATE")
        for table, change in [
            ("remittance", "unallocated = 19, currency = 'EUR'"),
            ("writeoff", "amount = 49"),
            ("invoice", "counts_until = issued_on WHERE total = 5"),
        ]:
            cursor.execute(f"ALTER TABLE invoicing_{table} DISABLE TRIGGER USER")
            cursor.execute(f"UPDATE invoicing_{table} SET {change}")

    assert set(books.faults()) >= {
        f"Remittance {cheque.pk} is not the sum of its invoices, its refunds and what is on account",
        "Invoice 0001 has a payment that is not of its remittance's client, currency or days",
        "Invoice 0002: its write-offs do not fit it",
        "Invoice 0003: the day from which it is void does not fit it",
    }
