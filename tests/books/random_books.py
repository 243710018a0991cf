"""Four months of a firm that does everything, day by day, with its own count of the work in progress."""

from collections import Counter
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal

from invoicing.account import services as account
from invoicing.account.write_offs import reverse_write_off, write_off
from invoicing.closed_months.models import ClosedMonth
from invoicing.closing.services import close_month, reopen_month
from invoicing.deposits.services import create_deposit
from invoicing.invoices import drafts
from invoicing.invoices.models import OVERPAID, OWED, STANDING, Invoice, ItemLink, Link
from invoicing.issuing.services import void_invoice
from invoicing.payments.models import Payment, Remittance, WriteOff
from invoicing.payments.services import reverse_payment
from invoicing.review.entries import review_entry
from invoicing.setup.services import update_settings
from invup.money import round_money
from invup.refusals import Refusal
from rates.directory.projects.services import update_project
from tests.books.tie_out import DAY, ageing_of, sums
from tests.factories import (
    ClientFactory,
    CreditNoteFactory,
    EntryFactory,
    FixedFeeProjectFactory,
    InvoiceFactory,
    MemberFactory,
    MilestoneFactory,
    PaymentFactory,
    ProjectFactory,
    RateFactory,
    TaxFactory,
)
from tests.invoicing.actions import issue
from timeentries.expenses.services import add_expense
from timeentries.writedowns.services import set_billed_time

FIRST_DAY, LAST_DAY = date(2026, 3, 1), date(2026, 6, 30)
RATES = {"USD": ["135.03", "99.9999", "80.25"], "JPY": ["15001", "9999.5", "12345"]}
# With how often each is tried.
ACTIONS = {
    **{"log": 5, "write_down": 2, "spend": 1, "complete": 1, "bill": 5, "deposit": 1, "void": 2, "credit": 3},
    **{"pay": 2, "remit": 2, "apply": 2, "move": 2, "refund": 1, "bounce": 1, "unpay": 1},
    **{"write_off": 1, "recover": 1},
}


@dataclass
class Work:
    project: object
    day: date
    worked: Decimal
    value: Decimal
    rate: Decimal | None = None
    was_billed: bool = False


class RandomBooks:
    def __init__(self, owner, random):
        self.owner, self.random, self.today = owner, random, FIRST_DAY
        self.work, self.rates, self.projects, self.fees, self.done = {}, {}, [], [], Counter()
        # As it was on some of the days.
        self.ageing = {}
        firm = owner.firm
        self.members = [MemberFactory(firm=firm) for _ in range(2)]
        self.taxes = [
            TaxFactory(actor=owner, name=name, percent=size).pk
            for name, size in [("GST", 5), ("QST", "9.975")]
        ]
        if random.random() < 0.5:
            self.taxes[1] = TaxFactory(actor=owner, name="Income tax", percent=15, withholding=True).pk
        update_settings(actor=owner, tax_ids=self.taxes)
        self.clients = [ClientFactory(firm=firm, currency=code) for code in ("USD", "USD", "JPY")]
        for client in self.clients:
            self.fees.append(FixedFeeProjectFactory(firm=firm, client=client, fee=Decimal(10**7)))
            for managers in ([], random.sample(self.members, random.randint(1, 2))):
                self.projects.append(project := ProjectFactory(firm=firm, client=client))
                update_project(actor=owner, project_id=project.pk, managers=managers)
                for member in self.members:
                    rate = self.rates[project, member] = Decimal(random.choice(RATES[client.currency]))
                    RateFactory(project=project, member=member, bill_rate=rate, currency=client.currency)

    def play(self, after_closing):
        """`after_closing` is told of each month that stays closed."""
        while self.today <= LAST_DAY:
            if self.today.day == 5 and self.today.month > FIRST_DAY.month:
                self.close(after_closing)
            [name] = self.random.choices(list(ACTIONS), ACTIONS.values())
            for each in ["log"] * (self.today.day % 4 == 1) + [name]:
                # Whether a request is rightly refused is the state machine's concern.
                with suppress(Refusal, NothingToPick):
                    getattr(self, each)()
                    self.done[each] += 1
            if (self.today + DAY).day in (1, 12):
                self.ageing[self.today] = ageing_of(self.owner, self.today)
            self.today += DAY

    def close(self, after_closing):
        month = self.today.replace(day=1) - DAY
        close_month(**self.acting, month=month)
        if self.random.random() < 0.3:
            reopen_month(actor=self.owner, closed_month_id=ClosedMonth.objects.latest("last_day").pk)
        else:
            after_closing(month)

    @property
    def acting(self):
        return {"actor": self.owner, "today": self.today}

    def one_of(self, rows):
        if not (rows := list(rows.order_by("id") if hasattr(rows, "order_by") else rows)):
            raise NothingToPick
        return self.random.choice(rows)

    def amount(self, currency, most=300):
        cents = Decimal(self.random.randint(1, most * 100))
        return cents if currency == "JPY" else cents / 100

    def part_of(self, whole, currency):
        return self.random.choice([whole, round_money(whole * self.random.randint(1, 99) / 100, currency)])

    def lately(self):
        """Often in a month that is closed."""
        return max(self.today - timedelta(self.random.randint(0, 20)), FIRST_DAY)

    def log(self):
        project, member = self.one_of(self.rates)
        seconds, rate = self.random.randint(60, 20_000), self.rates[project, member]
        entry = EntryFactory(member=member, project=project, seconds=seconds, date=self.lately())
        value = round_money(rate * seconds / 3600, project.client.currency)
        self.work["entry", entry.pk] = Work(project, entry.date, value, value, rate)

    def write_down(self):
        key = self.one_of(key for key, work in self.work.items() if work.rate and not work.was_billed)
        seconds, work = self.random.randint(0, 9000), self.work[key]
        set_billed_time(actor=self.owner, entry_id=key[1], billed_seconds=seconds)
        work.value = round_money(work.rate * seconds / 3600, work.project.client.currency)

    def spend(self):
        project, day = self.one_of(self.projects), self.lately()
        currency = project.client.currency
        cost = {"amount": self.amount(currency), "currency": currency, "markup_percent": Decimal(10)}
        made = add_expense(
            actor=self.owner, project=project, billable=True, date=day, category="Travel", **cost
        )
        price = round_money(cost["amount"] * Decimal("1.1"), currency)
        self.work["expense", made.pk] = Work(project, day, price, price)

    def complete(self):
        project, day = self.one_of(self.fees), self.lately()
        price = self.amount(project.client.currency)
        made = MilestoneFactory(actor=self.owner, project=project, amount=price, completed_on=day)
        self.work["milestone", made.pk] = Work(project, day, price, price)

    def bill(self):
        client, chance = self.one_of(self.clients), self.random.random
        draft = InvoiceFactory(
            actor=self.owner, client=client, grouping=self.random.choice(["project", "member"])
        )
        on, entries = {"actor": self.owner, "invoice_id": draft.pk}, Link.objects.filter(line__invoice=draft)
        for link in entries.order_by("id"):
            self.work["entry", link.entry_id].was_billed = True
            if chance() < 0.2:
                review_entry(**on, entry_id=link.entry_id, seconds=self.random.randint(0, 5000))
        if chance() < 0.4:
            drafts.add_line(
                **on, name="Set-up", quantity=Decimal(1), unit_price=self.amount(client.currency), tax_ids=[]
            )
        if chance() < 0.4:
            drafts.edit_draft(**on, discount_percent=Decimal("7.5"))
        issue(self.owner, draft, self.today)

    def deposit(self):
        client = (project := self.one_of(self.projects)).client
        terms = {"amount": self.amount(client.currency), "tax_ids": self.taxes}
        terms["project_id"] = self.random.choice([None, project.pk])
        issue(self.owner, create_deposit(actor=self.owner, client_id=client.pk, **terms), self.today)

    def void(self):
        invoice = self.one_of(Invoice.objects.filter(STANDING, paid=0, credited=0))
        void_invoice(actor=self.owner, invoice_id=invoice.pk, voided_on=self.today)

    def credit(self):
        invoice = self.one_of(Invoice.objects.filter(STANDING))
        held = Link.objects.filter(line__invoice=invoice, credited_by=None).order_by("id")
        release = self.random.random() < 0.6
        credit = self.random.choice(
            [
                {"amount": self.part_of(invoice.total - invoice.credited, invoice.currency)},
                {"line_ids": [self.one_of(invoice.lines).pk], "release": release},
                {"entry_ids": [link.entry_id for link in held[:1]], "release": release},
            ]
        )
        CreditNoteFactory(actor=self.owner, invoice=invoice, issued_on=self.today, **credit)

    def pay(self):
        invoice = self.one_of(Invoice.objects.filter(OWED | OVERPAID))
        amount = self.part_of(abs(invoice.balance), invoice.currency)
        PaymentFactory(
            actor=self.owner, invoice=invoice, amount=amount, paid_on=self.today, refund=invoice.is_overpaid
        )

    def remit(self):
        client = self.one_of(self.clients)
        amount = self.amount(client.currency, 2000)
        account.record_remittance(**self.acting, client_id=client.pk, amount=amount, received_on=self.today)

    def apply(self):
        holders = Remittance.objects.filter(unallocated__gt=0).values("client")
        invoice = self.one_of(Invoice.objects.filter(OWED, client__in=holders))
        account.apply_from_account(**self.acting, invoice_id=invoice.pk, applied_on=self.today)

    def move(self):
        invoice = self.one_of(Invoice.objects.filter(OVERPAID))
        account.move_to_account(**self.acting, invoice_id=invoice.pk, moved_on=self.today)

    def refund(self):
        held = self.one_of(Remittance.objects.filter(unallocated__gt=0))
        amount = self.part_of(held.unallocated, held.currency)
        account.refund_remittance(**self.acting, remittance_id=held.pk, amount=amount, refunded_on=self.today)

    def bounce(self):
        remittance = self.one_of(Remittance.objects.filter(reversed_on=None))
        account.reverse_remittance(**self.acting, remittance_id=remittance.pk, reversed_on=self.today)

    def unpay(self):
        payment = self.one_of(Payment.objects.filter(reversed_on=None))
        reverse_payment(
            **self.acting, invoice_id=payment.invoice_id, payment_id=payment.pk, reversed_on=self.today
        )

    def write_off(self):
        invoice = self.one_of(Invoice.objects.filter(OWED))
        amount = self.part_of(invoice.balance, invoice.currency)
        write_off(**self.acting, invoice_id=invoice.pk, amount=amount, date=self.today)

    def recover(self):
        row = self.one_of(WriteOff.objects.filter(reversed_on=None))
        reverse_write_off(
            **self.acting, invoice_id=row.invoice_id, write_off_id=row.pk, reversed_on=self.today
        )

    def left_in_progress(self):
        """By project and currency: the work that no issued invoice holds."""
        live = {"released": False, "line__invoice__status": "issued"}
        held = {("entry", link.entry_id) for link in Link.objects.filter(**live)}
        held |= {(link.source, link.item_id) for link in ItemLink.objects.filter(**live)}
        left = (work for key, work in self.work.items() if key not in held)
        return sums(((work.project.pk, work.project.client.currency), work.value) for work in left)


class NothingToPick(Exception):
    pass
