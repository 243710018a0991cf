"""The state machine's rules for a client's account, deposits and closed months."""

from datetime import date, timedelta
from decimal import Decimal

from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, precondition, rule

from invoicing.account import services as account
from invoicing.account.write_offs import reverse_write_off, write_off
from invoicing.closed_months.models import ClosedMonth
from invoicing.closing.services import close_month, reopen_month
from invoicing.deposits.services import create_deposit
from invoicing.payments.models import Remittance
from tests.books.choices import amounts, pick, seldom, which
from tests.books.model import Receipt
from tests.books.tie_out import DAY, ageing_of, check_tie_out, sums
from tests.factories import CreditNoteFactory, ManualInvoiceFactory

REFUSABLE = [
    *("remit", "apply", "refund from the account", "reverse a remittance"),
    *("write off", "credit a deposit", "close a month"),
]
ALWAYS_DONE = ["reverse a write-off", "ask for a deposit", "deduct a deposit", "reopen a month", "tie out"]
# Months stay in the past, whatever the clock says.
LAST_MONTH = date(2026, 8, 1)
large_amounts = st.decimals("0.01", 600, places=2)


class AccountRules(RuleBasedStateMachine):
    @property
    def acting(self):
        return {"actor": self.admin, "today": self.today}

    @rule(amount=large_amounts, back_dated=seldom)
    def remit(self, amount, back_dated):
        day = self.today - DAY if back_dated else self.today
        with self.doing("remit", refused_if=day == self.model.closed_through):
            made = account.record_remittance(
                **self.acting, client_id=self.client.pk, amount=amount, received_on=day
            )
            self.model.receipts[made.pk] = Receipt(amount, day)
            ids = dict(made.payments.values_list("invoice", "id"))
            for pk, share in self.model.oldest_first(amount):
                self.model.allocate(made.pk, pk, ids.pop(pk), share)
            assert not ids
            self.model.ageing.pop(day, None)

    @precondition(lambda self: self.model.receipts and self.model.invoices)
    @rule(index=which, amount=amounts)
    def apply(self, index, amount):
        invoice, bill = self.chosen_invoice(index)
        most = min(bill.owed, self.model.on_account) if bill.client == self.client.pk else 0
        with self.doing("apply", refused_if=most <= 0 or (amount or 0) > most):
            made = account.apply_from_account(
                **self.acting, invoice_id=invoice.pk, amount=amount, applied_on=self.today
            )
            for payment, (pk, share) in zip(made, self.model.draw(amount or most), strict=True):
                self.model.allocate(pk, invoice.pk, payment.pk, share)

    @precondition(lambda self: self.model.receipts)
    @rule(index=which, amount=amounts)
    def refund_from_account(self, index, amount):
        pk, receipt = pick(self.model.receipts.items(), index)
        with self.doing(
            "refund from the account", refused_if=not receipt.left or (amount or 0) > receipt.left
        ):
            account.refund_remittance(**self.acting, remittance_id=pk, amount=amount, refunded_on=self.today)
            receipt.refunded += amount or receipt.left

    @precondition(lambda self: self.model.receipts)
    @rule(index=which)
    def reverse_remittance(self, index):
        pk = pick(self.model.receipts, index)
        receipt, bills = self.model.receipts[pk], self.model.invoices.values()
        is_needed = any(bill.needs(receipt.parts) for bill in bills)
        with self.doing("reverse a remittance", refused_if=receipt.refunded or is_needed):
            account.reverse_remittance(**self.acting, remittance_id=pk, reversed_on=self.today)
            for payment in list(receipt.parts):
                self.model.unpay(payment)
            del self.model.receipts[pk]

    @precondition(lambda self: self.model.invoices)
    @rule(index=which, amount=amounts)
    def write_off(self, index, amount):
        invoice, bill = self.chosen_invoice(index)
        with self.doing("write off", refused_if=bill.owed <= 0 or (amount or 0) > bill.owed):
            made = write_off(**self.acting, invoice_id=invoice.pk, amount=amount, date=self.today)
            bill.write_offs[made.pk] = amount or bill.owed

    @precondition(lambda self: any(bill.write_offs for bill in self.model.invoices.values()))
    @rule(index=which)
    def reverse_write_off(self, index):
        bills = self.model.invoices
        pk, own = pick([(pk, own) for pk, bill in bills.items() for own in bill.write_offs], index)
        with self.doing("reverse a write-off"):
            reverse_write_off(**self.acting, invoice_id=pk, write_off_id=own, reversed_on=self.today)
        del bills[pk].write_offs[own]

    @rule(net=st.integers(1, 300).map(Decimal))
    def ask_for_a_deposit(self, net):
        with self.doing("ask for a deposit"):
            made = create_deposit(
                actor=self.admin, client_id=self.payer.pk, amount=net, tax_ids=[self.tax.pk]
            )
        self.model.bill_deposit(made.pk, self.payer.pk, net)
        self.issue(-1)

    @precondition(lambda self: self.model.deposits)
    @rule(net=large_amounts, then_issue=st.booleans())
    def deduct_a_deposit(self, net, then_issue):
        with self.doing("deduct a deposit"):
            made = ManualInvoiceFactory(actor=self.admin, client=self.payer, lines=[[net, self.tax]])
        self.model.bill_against_deposits(made.pk, self.payer.pk, net)
        if then_issue:
            self.issue(-1)

    @precondition(lambda self: self.model.deposits)
    @rule(index=which, net=st.integers(1, 100).map(Decimal))
    def credit_a_deposit(self, index, net):
        pk = pick(self.model.deposits, index)
        invoice, bill = self.chosen_invoice(list(self.model.invoices).index(pk))
        total = net * Decimal("1.2")
        with self.doing("credit a deposit", refused_if=net > self.model.left_of(pk) or bill.bars(total)):
            CreditNoteFactory(actor=self.admin, invoice=invoice, amount=total, issued_on=self.today)
            bill.credited, bill.has_notes, bill.deposit = bill.credited + total, True, bill.deposit - net

    @precondition(lambda self: self.today < LAST_MONTH)
    @rule(too_soon=seldom)
    def close_month(self, too_soon):
        """The firm then works on the first day of the next month."""
        next_month = (self.today + timedelta(31)).replace(day=1)
        today = self.today if too_soon else next_month
        with self.doing("close a month", refused_if=too_soon):
            close_month(actor=self.admin, month=self.today, today=today)
            self.model.ageing[today - DAY] = self.expected_ageing()
            self.model.closed_through, self.today = today - DAY, today

    @precondition(lambda self: self.model.closed_through)
    @rule()
    def reopen_month(self):
        with self.doing("reopen a month"):
            reopen_month(actor=self.admin, closed_month_id=ClosedMonth.objects.latest("last_day").pk)
        self.model.closed_through = None

    @rule()
    def tie_out(self):
        with self.doing("tie out"):
            check_tie_out(
                self.admin, sorted({date(2026, 3, 10), date(2026, 4, 1), self.today, LAST_MONTH + DAY})
            )

    def expected_ageing(self):
        names = {each.pk: (each.name, "USD") for each in (self.client, self.payer)}
        owed = [(names[bill.client], bill.owed) for bill in self.model.invoices.values()]
        return sums([*owed, (names[self.client.pk], -self.model.on_account)])

    @invariant()
    def agrees_on_the_account(self):
        assert dict(Remittance.objects.exclude(unallocated=0).values_list("id", "unallocated")) == sums(
            (pk, receipt.left) for pk, receipt in self.model.receipts.items()
        )
        days = {**self.model.ageing, self.today: self.expected_ageing()}
        assert {day: ageing_of(self.admin, day) for day in days} == days
