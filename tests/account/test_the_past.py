"""Voids, reversals and write-offs count from their own day."""

import random
from collections import Counter
from contextlib import suppress
from datetime import timedelta
from decimal import Decimal

import pytest

from invoicing.closed_months.models import ClosedMonth
from invoicing.invoices.models import Invoice
from invoicing.invoices.queries import invoices_on, on_account_of
from invoicing.issuing.services import void_invoice
from invoicing.payments.models import Payment, Remittance, WriteOff
from invoicing.payments.services import reverse_payment
from invoicing.sending.models import ReminderSettings
from invoicing.sending.queries import remindable_invoices
from invup.refusals import Refusal
from tests.account.books import TODAY, day
from tests.factories import CreditNoteFactory, PaymentFactory


def void(books, invoice, on):
    return void_invoice(**books.now, invoice_id=invoice.pk, voided_on=day(on))


def test_a_payment_reversed_on_5_april_still_counts_on_31_march(books, accountant):
    invoice = books.invoice(1000, "03-01")
    payment = PaymentFactory(actor=accountant, invoice=invoice, paid_on=day("03-10"))

    reverse_payment(actor=accountant, invoice_id=invoice.pk, payment_id=payment.pk, reversed_on=day("04-05"))

    assert [books.owed(on) for on in ("03-31", "04-04", "04-05", "04-30")] == [0, 0, 1000, 1000]
    assert books.lines("04-30") == [
        ("03-01", "Invoice 0001", 1000),
        ("03-10", "Payment on invoice 0001", -1000),
        ("04-05", "Payment of Mar 10, 2026 reversed", 1000),
    ]
    with pytest.raises(Refusal, match="counted until Apr 5"):
        void(books, invoice, "04-04")


def test_a_void_counts_from_its_day_and_one_from_the_first_day_leaves_no_line(books):
    first, second = books.invoice(100), books.invoice(7)
    for on, message in [("02-28", "is of Mar 1"), ("07-01", "today or an earlier day")]:
        with pytest.raises(Refusal, match=message):
            void(books, first, on)

    void(books, first, "04-05")
    void(books, second, "03-01")

    assert (books.bands("04-04"), books.owed("04-05")) == ({"31-60": 100}, 0)
    assert books.lines("04-30") == [("03-01", "Invoice 0001", 100), ("04-05", "Invoice 0001 voided", -100)]


def test_a_write_off_closes_a_balance_and_stops_reminders_until_it_is_reversed(books, accountant, firm):
    invoice = books.invoice(100)
    ReminderSettings.objects.create(firm=firm, is_on=True, days=[7], since=day("01-01"))
    books.receive(60)
    books.write_off(invoice, "04-01", amount=Decimal(15))
    assert list(remindable_invoices(firm)) == [invoice]
    with pytest.raises(Refusal, match=r"more than the 25\.00 USD"):
        books.write_off(invoice, "05-01", amount=Decimal(26))

    rest = books.write_off(invoice, "05-01", reason="Insolvent")

    assert (rest.amount, invoices_on(accountant, TODAY).get().state) == (25, "written_off")
    assert not remindable_invoices(firm).exists()
    for factory in (PaymentFactory, CreditNoteFactory):
        with pytest.raises(Refusal, match="written off"):
            factory(actor=accountant, invoice=invoice, amount="1")
    books.restore(rest, "06-01")
    with pytest.raises(Refusal, match="already been reversed"):
        books.restore(rest, "06-01")
    assert list(remindable_invoices(firm)) == [invoice]
    assert [books.owed(on) for on in ("03-31", "04-01", "05-01", "06-01")] == [40, 25, 0, 25]
    assert "Insolvent" not in str(books.lines("06-30"))
    assert books.faults() == []


def test_nothing_is_dated_in_a_closed_month(books, firm, owner):
    invoice = books.invoice(100)
    cheque, row = books.receive(30, to={invoice: 10}), books.write_off(invoice, "03-11", amount=Decimal(5))
    ClosedMonth.objects.create(firm=firm, last_day=day("03-31"), closed_by=owner)

    for act in [
        lambda on: books.receive(1, on),
        lambda on: books.apply(invoice, on, amount=Decimal(1)),
        lambda on: books.reverse(books.refund(cheque, on), on),
        lambda on: books.write_off(invoice, on, amount=Decimal(1)),
        lambda on: books.restore(row, on),
        lambda on: books.reverse(cheque, on),
    ]:
        with pytest.raises(Refusal, match="March 2026 is closed"):
            act("03-31")
        act("04-01")
    assert books.owed("03-31") == 65


def test_whatever_happens_later_each_day_keeps_its_ageing_and_statement(books, accountant, customer):
    dice, seen, done = random.Random(3), {}, Counter()

    def any_of(rows):
        if not rows:
            raise Refusal("There is none yet.")
        return dice.choice(list(rows.order_by("id")))

    def some():
        return Decimal(dice.randint(100, 9000)) / 100

    def take_off(on):
        part = any_of(Payment.objects.filter(reversed_on=None))
        reverse_payment(**books.now, invoice_id=part.invoice_id, payment_id=part.pk, reversed_on=day(on))

    def credit_and_move(on):
        invoice = any_of(standing.filter(paid__gt=0))
        CreditNoteFactory(actor=accountant, invoice=invoice, amount=str(invoice.total / 2), issued_on=day(on))
        books.move(invoice, on)

    standing = Invoice.objects.filter(kind="invoice", status="issued")
    actions = {
        "invoice": lambda on: books.invoice(dice.randint(10, 90), on),
        "receive": lambda on: books.receive(some(), on),
        "hold": lambda on: books.receive(some(), on, to={}),
        "apply": lambda on: books.apply(any_of(standing.all()), on),
        "refund": lambda on: books.refund(any_of(Remittance.objects.filter(unallocated__gt=0)), on),
        "reverse": lambda on: books.reverse(any_of(Remittance.objects.filter(reversed_on=None)), on),
        "take off": take_off,
        "move": credit_and_move,
        "write off": lambda on: books.write_off(any_of(standing.all()), on, amount=Decimal(1)),
        "restore": lambda on: books.restore(any_of(WriteOff.objects.filter(reversed_on=None)), on),
        "void": lambda on: void(books, any_of(standing.filter(paid=0, credited=0)), on),
    }
    for step in range(24):
        on = f"{day('01-01') + timedelta(7 * step):%m-%d}"
        for name in dice.sample(list(actions), 5):
            with suppress(Refusal):
                actions[name](on)
                done[name] += 1
        seen[on] = books.bands(on), books.lines(on)
        assert books.owed(on) == sum(books.balances()) - sum(each.amount for each in on_account_of(customer))

    assert done.keys() == actions.keys()
    assert {on: (books.bands(on), books.lines(on)) for on in seen} == seen
    assert books.faults() == []
