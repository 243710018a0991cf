from datetime import date, timedelta
from decimal import Decimal
from functools import partial
from uuid import uuid4

import pytest
import time_machine
from django.db import IntegrityError, transaction

from invoicing.invoices.models import Invoice
from invoicing.invoices.queries import invoices_on
from invoicing.payments.models import Payment
from invoicing.payments.services import reverse_payment
from invup.audit.models import AuditEvent
from invup.refusals import Forbidden, Refusal
from tests.factories import ISSUE_DAY, CreditNoteFactory, ManualInvoiceFactory, PaymentFactory
from tests.forms.markup import hidden_values
from tests.invoicing.actions import void
from tests.invoicing.test_database_rules import refused
from tests.queries import count_queries
from tests.rows import configure
from tests.threads import race


@pytest.fixture
def invoice(accountant, customer):
    return ManualInvoiceFactory(actor=accountant, client=customer, lines=[["100"]], issued=True)


def reverse(actor, payment):
    return reverse_payment(
        actor=actor, invoice_id=payment.invoice_id, payment_id=payment.pk, reversed_on=ISSUE_DAY
    )


def standing(actor, invoice, day=ISSUE_DAY):
    fresh = invoices_on(actor, day).get(pk=invoice.pk)
    return fresh.state, fresh.balance


def test_the_state_follows_payments_refunds_and_reversals(accountant, invoice):
    first = PaymentFactory(actor=accountant, invoice=invoice, amount="33.33")
    assert standing(accountant, invoice, invoice.due_on) == ("part_paid", Decimal("66.67"))
    assert standing(accountant, invoice, invoice.due_on + timedelta(1)) == ("overdue", Decimal("66.67"))
    PaymentFactory(actor=accountant, invoice=invoice, amount="66.67")
    assert standing(accountant, invoice) == ("paid", 0)
    CreditNoteFactory(actor=accountant, invoice=invoice, amount="80")
    assert standing(accountant, invoice) == ("refund_due", -80)
    with pytest.raises(Refusal, match=r"80\.00 USD left to refund"):
        PaymentFactory(actor=accountant, invoice=invoice, amount="80.01", refund=True)
    refund = PaymentFactory(actor=accountant, invoice=invoice, amount="80", refund=True)
    assert standing(accountant, invoice) == ("paid", 0)

    with pytest.raises(Refusal, match="Reverse that one first"):
        reverse(accountant, first)
    reverse(accountant, refund)
    reverse(accountant, first)
    with pytest.raises(Refusal, match="already been reversed"):
        reverse(accountant, first)

    assert standing(accountant, invoice) == ("refund_due", Decimal("-46.67"))
    assert list(AuditEvent.objects.order_by("id").values_list("summary", flat=True))[-3:] == [
        "Recorded a refund of 80.00 USD (Apr 1, 2026) on Invoice 0001",
        "Reversed the refund of 80.00 USD (Apr 1, 2026) on Invoice 0001",
        "Reversed the payment of 33.33 USD (Apr 1, 2026) on Invoice 0001",
    ]


def test_only_a_standing_invoice_is_paid_and_only_an_unpaid_one_voided(accountant, staff, customer, invoice):
    payment = PaymentFactory(actor=accountant, invoice=invoice, amount="10")
    with pytest.raises(Forbidden):
        PaymentFactory(actor=staff, invoice=invoice, amount="10")
    with pytest.raises(Refusal, match="not overpaid"):
        PaymentFactory(actor=accountant, invoice=invoice, amount="10", refund=True)
    with pytest.raises(Refusal, match="has payments"):
        void(accountant, invoice)
    reverse(accountant, payment)
    void(accountant, invoice)

    note = CreditNoteFactory(
        actor=accountant,
        invoice=ManualInvoiceFactory(actor=accountant, client=customer, lines=[["5"]], issued=True),
    )
    for document in (invoice, note, ManualInvoiceFactory(actor=accountant, client=customer, lines=[["5"]])):
        with pytest.raises(Refusal, match="issued invoices that are not void"):
            PaymentFactory(actor=accountant, invoice=document, amount="1")


def test_sql_cannot_part_payments_from_the_balance(accountant, customer, invoice):
    PaymentFactory(actor=accountant, invoice=invoice, amount="40")
    reversed_payment = reverse(accountant, PaymentFactory(actor=accountant, invoice=invoice, amount="5"))
    draft = ManualInvoiceFactory(actor=accountant, client=customer, lines=[["100"]])

    def insert(to, *amounts):
        rows = ", ".join(f"({to.firm_id}, {to.pk}, {amount}, '2026-04-01', '')" for amount in amounts)
        return f"INSERT INTO invoicing_payment (firm_id, invoice_id, amount, paid_on, note) VALUES {rows}"

    statements = [
        "DELETE FROM invoicing_payment",
        "UPDATE invoicing_payment SET amount = 1 WHERE reversed_on IS NULL",
        "UPDATE invoicing_payment SET paid_on = '2020-01-01' WHERE reversed_on IS NULL",
        f"UPDATE invoicing_payment SET reversed_on = NULL WHERE id = {reversed_payment.pk}",
        f"UPDATE invoicing_invoice SET paid = 100 WHERE id = {invoice.pk}",
        f"UPDATE invoicing_invoice SET status = 'void' WHERE id = {invoice.pk}",
        f"UPDATE invoicing_invoice SET status = 'void', paid = 0 WHERE id = {invoice.pk}",
        *(insert(invoice, amount) for amount in (0, "60.01", "-40.01")),
        insert(draft, 1),
    ]
    assert [sql for sql in statements if not refused(sql)] == []
    assert not refused(insert(invoice, 1, 2))
    assert standing(accountant, invoice) == ("part_paid", 57)


@pytest.mark.django_db(transaction=True)
def test_requests_at_the_same_moment(firm, accountant, customer, invoice):
    def succeeded(results):
        return [result for result in results if result and not isinstance(result, Refusal)]

    pay = partial(PaymentFactory, actor=accountant, invoice=invoice)
    assert len(set(race(firm, [partial(pay, amount="10", request_key=uuid4())] * 6))) == 1
    payments = succeeded(race(firm, [partial(pay, amount="25")] * 6))
    assert len(payments) == 3
    assert len(succeeded(race(firm, [partial(reverse, accountant, payments[0])] * 4))) == 1
    assert standing(accountant, invoice) == ("part_paid", 40)

    def bypass_the_service():
        try:
            with transaction.atomic():
                return Payment.objects.create(firm=firm, invoice=invoice, amount=15, paid_on=ISSUE_DAY)
        except IntegrityError:
            return None

    assert len(succeeded(race(firm, [bypass_the_service] * 6))) == 2
    assert standing(accountant, invoice) == ("part_paid", 10)

    other = ManualInvoiceFactory(actor=accountant, client=customer, lines=[["100"]], issued=True)
    assert (
        len(
            succeeded(race(firm, [partial(pay, invoice=other, amount="1"), partial(void, accountant, other)]))
        )
        == 1
    )
    assert standing(accountant, other) in [("void", 0), ("part_paid", 99)]


@time_machine.travel("2026-04-10 23:30Z", tick=False)
def test_the_dialog_offers_the_balance_and_explains_bad_input(as_, firm, accountant, invoice):
    configure(firm, time_zone="Europe/Berlin")
    PaymentFactory(actor=accountant, invoice=invoice, amount="40")
    browser, url = as_(accountant), firm.url("payments:record", invoice.pk)
    page = browser.get(url).text
    assert 'value="60.00"' in page
    assert 'value="2026-04-11"' in page

    good = {"amount": "60", "paid_on": "2026-04-11", "note": "Wire <1>", "request_key": uuid4()}
    for field, value, message in [
        ("amount", "60.01", "more than the 60.00 USD left to pay"),
        ("amount", "0", "above 0"),
        ("amount", "-5", "above 0"),
        ("amount", "9" * 20, "above 0 and below"),
        ("amount", "1.005", "have 2 decimals"),
        ("amount", "NaN", "Enter a number"),
        ("paid_on", "2026-04-12", "today or an earlier day"),
        ("paid_on", "9999-12-31", "2099 or earlier"),
        ("note", "Wire <1>\0", "Null characters"),
        ("note", "Wire <1>" * 30, "at most 200"),
    ]:
        response = browser.post(url, good | {field: value})
        assert response.status_code == 422
        assert message in response.context["form"].errors[field][0]
        assert "Wire &lt;1&gt;" in response.text

    assert [browser.post(url, good).status_code for _ in range(2)] == [302, 302]
    assert list(invoice.payments.values_list("amount", "paid_on")) == [
        (40, ISSUE_DAY),
        (60, date(2026, 4, 11)),
    ]
    assert browser.get(url).status_code == 409


def test_a_second_payment_typed_into_a_used_form_is_not_lost(as_, firm, accountant, invoice):
    browser, url = as_(accountant), firm.url("payments:record", invoice.pk)
    data = {"amount": "10", "paid_on": ISSUE_DAY, "request_key": uuid4()}
    browser.post(url, data)

    again = browser.post(url, data | {"amount": "20"})
    assert "this form was saved (“Recorded a payment of 10.00 USD" in again.text
    browser.post(url, hidden_values(again))

    assert Invoice.objects.get().paid == 30


def test_the_card_costs_the_same_for_any_number_of_payments(as_, firm, accountant, invoice):
    browser, url = as_(accountant), firm.url("invoices:show", invoice.pk)
    PaymentFactory(actor=accountant, invoice=invoice, amount="1")
    before = count_queries(browser, url)
    for _ in range(3):
        PaymentFactory(actor=accountant, invoice=invoice, amount="1")

    assert count_queries(browser, url) == before
