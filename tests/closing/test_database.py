"""What PostgreSQL refuses about a closed month, with the services bypassed or in a race."""

import time
from concurrent.futures import ThreadPoolExecutor
from datetime import date
from functools import partial

import pytest
from django.db import IntegrityError, connection, transaction

from invoicing.closed_months.models import ClosedMonth
from invoicing.invoices.models import Invoice
from invoicing.issuing.services import issue_invoice
from invoicing.payments.models import Payment, Remittance, WriteOff
from invup.refusals import Refusal
from invup.tenancy.context import inside_firm
from tests.factories import ManualInvoiceFactory, PaymentFactory

MARCH_2, MARCH_31, APRIL_1 = date(2026, 3, 2), date(2026, 3, 31), date(2026, 4, 1)


def refuses(message, write):
    with pytest.raises(IntegrityError, match=message), transaction.atomic():
        write()


def update(row, **values):
    return lambda: type(row).objects.filter(pk=row.pk).update(**values)


def test_documents_and_voids(accountant, outsider, close):
    issued = ManualInvoiceFactory(actor=accountant, issued_on=MARCH_2)
    draft, dated_early = ManualInvoiceFactory.create_batch(2, actor=accountant)
    update(dated_early, issued_on=MARCH_31)()
    close(3)
    copy = {"firm": issued.firm, "client": issued.client, "currency": "USD"}
    for write in (
        update(draft, status="issued", number="X", issued_on=MARCH_31),
        update(dated_early, status="issued", number="X"),
        update(issued, status="void", voided_on=MARCH_31),
        update(issued, status="void"),
        lambda: Invoice.objects.create(**copy, status="issued", number="X", issued_on=date(2020, 1, 1)),
    ):
        refuses("That month is closed", write)
    assert update(issued, status="void", voided_on=APRIL_1)() == 1
    with inside_firm(outsider.firm_id):
        assert ManualInvoiceFactory(actor=outsider, issued_on=MARCH_31).number


def test_a_closed_month_is_whole_and_leaves_only_from_the_end(firm, owner, close):
    march, april = close(3), close(4)
    refuses("Only the last", march.delete)
    refuses("Only the last", update(april, last_day=date(2026, 1, 31)))
    half = ClosedMonth(firm=firm, closed_by=owner, last_day=date(2026, 5, 15))
    refuses("month_is_closed_whole", half.save)


def meanwhile(firm, first, second):
    """`second` starts after `first` has acted, and must wait for it to commit. Returns its future."""

    def run_second():
        try:
            with inside_firm(firm.pk):
                return second()
        finally:
            connection.close()

    with ThreadPoolExecutor(1) as pool, transaction.atomic(), connection.cursor() as cursor:
        first()
        future = pool.submit(run_second)
        while True:
            cursor.execute("SELECT count(*) FROM pg_locks WHERE locktype = 'advisory' AND NOT granted")
            if cursor.fetchone()[0]:
                return future
            assert not future.done(), future.exception() or "It did not wait."
            time.sleep(0.01)


@pytest.mark.django_db(transaction=True)
def test_a_write_during_a_closing_waits_and_is_refused(firm, accountant, close):
    draft = ManualInvoiceFactory(actor=accountant)

    raw = meanwhile(firm, lambda: close(3), update(draft, status="issued", number="X", issued_on=MARCH_31))
    with pytest.raises(IntegrityError, match="That month is closed"):
        raw.result()

    issue = {"actor": accountant, "invoice_id": draft.pk, "issued_on": APRIL_1}
    with pytest.raises(Refusal, match="April 2026 is closed"):
        meanwhile(firm, lambda: close(4), lambda: issue_invoice(**issue)).result()


@pytest.mark.django_db(transaction=True)
def test_a_closing_waits_for_a_write_that_is_under_way(firm, accountant, close):
    draft = ManualInvoiceFactory(actor=accountant)

    def close_and_count():
        close(3)
        return Invoice.objects.filter(issued_on=MARCH_31).count()

    write = update(draft, status="issued", number="X", issued_on=MARCH_31)
    assert meanwhile(firm, write, close_and_count).result() == 1


def test_payments_write_offs_and_their_reversals(firm, accountant, close):
    invoice = ManualInvoiceFactory(actor=accountant, issued_on=MARCH_2)
    payment = PaymentFactory(actor=accountant, invoice=invoice, amount=10, paid_on=MARCH_2)
    on_account = {"firm": firm, "client": invoice.client, "currency": "USD", "amount": 5, "unallocated": 5}
    remittance = Remittance.objects.create(**on_account, received_on=MARCH_2)
    on_invoice = {"firm": firm, "invoice": invoice, "amount": 1}
    write_off = WriteOff.objects.create(**on_invoice, date=MARCH_2)
    close(3)
    writes = [
        lambda day: Remittance.objects.create(**on_account, received_on=day),
        lambda day: Payment.objects.create(**on_invoice, remittance=remittance, kind="applied", paid_on=day),
        lambda day: WriteOff.objects.create(**on_invoice, date=day),
        lambda day: update(write_off, reversed_on=day, counts_until=day)(),
        lambda day: update(payment, reversed_on=day, counts_until=day)(),
        lambda day: update(payment.remittance, reversed_on=day, counts_until=day, unallocated=0)(),
    ]
    for write in writes:
        refuses("That month is closed", partial(write, MARCH_31))
        write(APRIL_1)
