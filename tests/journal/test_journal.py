from datetime import date
from decimal import Decimal

import pytest

from invoicing.account import services as account
from invoicing.account.write_offs import reverse_write_off, write_off
from invoicing.issuing.services import void_invoice
from invup.audit.models import AuditEvent
from tests.exports.importers import APRIL, download
from tests.factories import ClientFactory, CreditNoteFactory, ManualInvoiceFactory, TaxFactory
from tests.journal.ledger import balances, file_of, ledger_of, rows_of, transactions_in


def april(day):
    return date(2026, 4, day)


@pytest.fixture
def vat(accountant):
    return TaxFactory(actor=accountant, percent=20)


@pytest.fixture
def month(accountant, customer, vat):
    """One of everything, each on a day of its own."""
    by = {"actor": accountant, "today": april(30)}
    of = {"client_id": customer.pk, "currency": "USD"}

    def bill(day, *lines, **more):
        return ManualInvoiceFactory(
            actor=accountant, client=customer, lines=lines, issued_on=april(day), **more
        )

    def receive(day, amount, **more):
        return account.record_remittance(**by, **of, amount=Decimal(amount), received_on=april(day), **more)

    first = bill(1, ["1000", vat], discount_percent=Decimal(10))
    cheque = receive(2, 1500, method="cheque", reference="77")
    second = bill(3, ["500"])
    account.apply_from_account(**by, invoice_id=second.pk, amount=Decimal(300), applied_on=april(4))
    CreditNoteFactory(actor=accountant, invoice=first, amount=60, issued_on=april(5))
    account.move_to_account(**by, invoice_id=first.pk, moved_on=april(6))
    account.refund_remittance(**by, remittance_id=cheque.pk, amount=Decimal(100), refunded_on=april(7))
    bounced = receive(8, 250, method="card")
    account.reverse_remittance(**by, remittance_id=bounced.pk, reversed_on=april(9))
    lost = write_off(**by, invoice_id=second.pk, date=april(10), reason="Gone away")
    reverse_write_off(**by, invoice_id=second.pk, write_off_id=lost.pk, reversed_on=april(11))
    void_invoice(actor=accountant, invoice_id=bill(12, ["10", vat]).pk, voided_on=april(13))


def test_each_event_posts_on_its_own_day(accountant, month):
    ledger = ledger_of(accountant)

    def day(number):
        of_the_day = [each for each in ledger if each.date == april(number)]
        return balances(of_the_day, lambda _, posting: posting.account.split(":")[1])

    assert [day(number) for number in range(1, 14)] == [
        {"Receivables": 1080, "Sales": -900, "Tax": -180},
        {"Bank": 1500, "Receivables": -1500},
        {"Receivables": 500, "Sales": -500},
        {},
        {"Receivables": -60, "Sales": 50, "Tax": 10},
        {},
        {"Bank": -100, "Receivables": 100},
        {"Bank": 250, "Receivables": -250},
        {"Bank": -250, "Receivables": 250},
        {"BadDebts": 200, "Receivables": -200},
        {"BadDebts": -200, "Receivables": 200},
        {"Receivables": 12, "Sales": -10, "Tax": -2},
        {"Receivables": -12, "Sales": 10, "Tax": 2},
    ]


def test_the_firms_codes_are_asked_checked_and_remembered(as_, firm, accountant, vat, month):
    browser = as_(accountant)
    bad = browser.post(firm.url("exports:download", layout="journal", **APRIL), {"sales": "=4000"})
    assert {"sales", "receivables"} <= set(bad.context["form"].errors)
    codes = {"receivables": "610", "on_account": "615", "cards-USD": "095", f"tax-{vat.pk}": "820"}

    download(browser, firm, "journal", **{"sales": "200"} | codes)

    ledger = ledger_of(accountant)
    assert balances(ledger, lambda _, posting: posting.account, on=april(8)) == {
        "Assets:Bank:1000": 1400,
        "Assets:Cards:095": 250,
        "Liabilities:OnAccount:615": -130,
        "Liabilities:Tax:820": -170,
        "Income:Sales:200": -1350,
    }
    assert balances(ledger, lambda _, posting: posting.account, under="Assets:Rec") == {
        "Assets:Receivables:610": 200
    }
    assert AuditEvent.objects.latest("id").changes["Sales"] == ["4000", "200"]


def test_payments_and_credits_have_layouts_whose_columns_add_up(accountant, month):
    def table(layout, *columns):
        return [" | ".join(row[column] for column in columns) for row in rows_of(accountant, layout)]

    assert table("payments", "Type", "Reference", "Invoice", "Received", "Paid on invoice", "On account") == [
        "Payment | Cheque 77 | 0001 | 1080.00 | 1080.00 | 0.00",
        "Payment | Cheque 77 |  | 420.00 | 0.00 | 420.00",
        "Allocation | 0002 | 0002 | 0.00 | 300.00 | -300.00",
        "Move to account | 0001 | 0001 | 0.00 | -60.00 | 60.00",
        "Refund |  |  | -100.00 | 0.00 | -100.00",
        "Payment | Card | 0002 | 200.00 | 200.00 | 0.00",
        "Payment | Card |  | 50.00 | 0.00 | 50.00",
        "Reversal of allocation | 0002 | 0002 | 0.00 | -200.00 | 200.00",
        "Reversal of payment | Card |  | -250.00 | 0.00 | -250.00",
    ]
    assert table("credits", "Type", "Invoice", "Net", "Tax", "Total", "Note") == [
        "Credit note | 0001 | 50.00 | 10.00 | 60.00 | ",
        "Write-off | 0002 | 200.00 | 0.00 | 200.00 | Gone away",
        "Reversal of write-off | 0002 | -200.00 | 0.00 | -200.00 | ",
    ]


def test_each_currency_keeps_its_decimals_and_names_stay_text(firm, accountant, vat):
    name = '=Dune "&" Sons\\'
    for currency, price in [("JPY", "1001"), ("KWD", "1.234")]:
        client = ClientFactory(firm=firm, currency=currency, name=f"{name} {currency}")
        ManualInvoiceFactory(actor=accountant, client=client, lines=[[price, vat]], issued=True)

    owed = balances(
        ledger_of(accountant), lambda each, posting: (each.payee, posting.units.currency), under="Assets"
    )

    assert owed == {(f"{name} JPY", "JPY"): 1201, (f"{name} KWD", "KWD"): Decimal("1.481")}
    assert rows_of(accountant, "journal")[0]["Client"] == f"'{name} JPY"
    with pytest.raises(AssertionError, match="does not balance"):
        transactions_in(file_of(accountant, "beancount").replace("1.481", "1.482"))


def test_the_queries_do_not_grow_with_the_books(accountant, month, django_assert_num_queries):
    with django_assert_num_queries(8):
        file_of(accountant, "journal")
