"""A small, separate account of what Invup should hold. It shares no code with the product."""

from dataclasses import dataclass, field
from datetime import date, timedelta
from decimal import ROUND_HALF_UP, Decimal, localcontext

from tests.rates import naive


def cents(value):
    return value.quantize(Decimal("0.01"), ROUND_HALF_UP)


@dataclass
class Time:
    member: int
    project: int
    day: date
    seconds: int
    approved: bool
    # A rate and its source.
    lock: tuple | None = None
    holders: set = field(default_factory=set)
    billed: int | None = None

    @property
    def billed_seconds(self):
        return self.seconds if self.billed is None else self.billed

    @property
    def week(self):
        return self.member, self.day - timedelta(self.day.weekday())


@dataclass
class Item:
    """A milestone or an expense."""

    price: Decimal
    # None for a milestone that is not complete.
    day: date | None
    holder: int | None = None


@dataclass
class Receipt:
    """A remittance that has not been reversed."""

    amount: Decimal
    day: date
    # By the id of each payment.
    parts: dict = field(default_factory=dict)
    refunded: Decimal = Decimal(0)

    @property
    def left(self):
        return self.amount - sum(self.parts.values()) - self.refunded


def in_turn(amount, rooms):
    shares = []
    for key, room in rooms:
        if amount and room > 0:
            shares.append((key, min(amount, room)))
            amount -= min(amount, room)
    return shares


@dataclass
class Bill:
    client: int
    total: Decimal
    entries: set
    issued_on: date | None = None
    status: str = "draft"
    credited: Decimal = Decimal(0)
    has_notes: bool = False
    credited_entries: set = field(default_factory=set)
    # Those that it still holds.
    items: set = field(default_factory=set)
    # By id, those not reversed. A refund is below zero.
    payments: dict = field(default_factory=dict)
    write_offs: dict = field(default_factory=dict)
    # Before tax: what it is as a deposit, less its credits, and what it deducts by each deposit's id.
    deposit: Decimal | None = None
    deducts: dict = field(default_factory=dict)

    def add_note(self, total):
        """The note that takes back the last of its work takes back all that is left."""
        is_last = self.credited_entries == self.entries and not self.items
        self.credited, self.has_notes = self.total if is_last else self.credited + total, True

    @property
    def paid(self):
        return sum(self.payments.values())

    @property
    def owed(self):
        return self.total - self.paid - self.credited - self.written_off if self.status == "issued" else 0

    @property
    def written_off(self):
        return sum(self.write_offs.values())

    def bars(self, credit):
        """Whether a write-off is in the way of a credit of this amount."""
        return self.write_offs and credit > self.owed

    def needs(self, payment_ids):
        """Whether a later payment, refund or write-off rests on these."""
        amount = sum(self.payments.get(pk, 0) for pk in payment_ids)
        return not 0 <= self.paid - amount <= self.total or self.bars(-amount)


@dataclass
class Model:
    client: int
    policy: str = "at_invoice"
    precedence: str = "project_first"
    rates: dict = field(default_factory=dict)
    entries: dict = field(default_factory=dict)
    invoices: dict = field(default_factory=dict)
    closed_weeks: set = field(default_factory=set)
    issued: int = 0
    # By source and id.
    items: dict = field(default_factory=dict)
    fixed_fee_projects: set = field(default_factory=set)
    receipts: dict = field(default_factory=dict)
    # The eve of the firm's working day, if that is closed.
    closed_through: date | None = None
    # What was owed at the end of each month that is over.
    ageing: dict = field(default_factory=dict)

    def resolve(self, time):
        entry = {"member": time.member, "client": self.client, "project": time.project, "service": None}
        return naive.bill_rate(
            self.rates.values(),
            entry | {"date": time.day, "currency": "USD"},
            uses_services=False,
            service_is_billable=True,
            precedence=self.precedence,
        )

    def rate_of(self, time):
        return time.lock or self.resolve(time)

    def write(self, time):
        rate = self.resolve(time)
        time.lock = rate if self.policy == "at_creation" and rate[0] is not None else None

    def billable(self, through=date.max, again=False):
        return {
            pk
            for pk, time in self.entries.items()
            if time.approved
            and time.day <= through
            and (again or not time.holders)
            and time.project not in self.fixed_fee_projects
        }

    def billable_items(self, through=date.max):
        return {
            key for key, item in self.items.items() if item.day and item.day <= through and not item.holder
        }

    def total_of(self, ids, items):
        """A line for each project and each item, and 20% tax."""
        lines = {}
        for time in map(self.entries.get, ids):
            lines[time.project] = lines.get(time.project, 0) + time.billed_seconds * (
                self.rate_of(time)[0] or Decimal(0)
            )
        with localcontext(prec=50):
            subtotal = sum(cents(value / 3600) for value in lines.values())
        subtotal += sum((self.items[key].price for key in items), Decimal(0))
        return subtotal + cents(subtotal / 5)

    def bill(self, invoice, ids, items):
        self.invoices[invoice] = Bill(self.client, self.total_of(ids, items), ids, items=items)
        for key in items:
            self.items[key].holder = invoice
        for time in map(self.entries.get, ids):
            time.holders.add(invoice)
            if self.policy != "none" and not time.lock:
                rate, source = self.resolve(time)
                time.lock = (rate or Decimal(0), source)

    @property
    def deposits(self):
        return [
            pk for pk, bill in self.invoices.items() if bill.deposit is not None and bill.status == "issued"
        ]

    def deducted_of(self, deposit):
        return sum(bill.deducts.get(deposit, 0) for bill in self.invoices.values() if bill.status != "void")

    def left_of(self, deposit):
        return self.invoices[deposit].deposit - self.deducted_of(deposit)

    def bill_deposit(self, invoice, client, net):
        self.invoices[invoice] = Bill(client, net + cents(net / 5), set(), deposit=net)

    def bill_against_deposits(self, invoice, client, net):
        deducts = dict(in_turn(net, [(pk, self.left_of(pk)) for pk in self.deposits]))
        net -= sum(deducts.values())
        self.invoices[invoice] = Bill(client, net + cents(net / 5), set(), deducts=deducts)

    @property
    def on_account(self):
        return sum(receipt.left for receipt in self.receipts.values())

    def oldest_first(self, amount):
        """The invoices that a remittance pays. All have the same terms."""
        owed = [
            (bill.issued_on, pk, bill.owed)
            for pk, bill in self.invoices.items()
            if bill.client == self.client and bill.owed
        ]
        return in_turn(amount, [each[1:] for each in sorted(owed)])

    def draw(self, amount):
        """The remittances that money on account is taken from."""
        held = sorted((receipt.day, pk, receipt.left) for pk, receipt in self.receipts.items())
        return in_turn(amount, [each[1:] for each in held])

    def allocate(self, receipt, invoice, payment, amount):
        self.receipts[receipt].parts[payment] = self.invoices[invoice].payments[payment] = amount

    def unpay(self, payment):
        for bill in self.invoices.values():
            bill.payments.pop(payment, None)
        for receipt in self.receipts.values():
            receipt.parts.pop(payment, None)

    def release(self, invoice, ids, unlock):
        for time in filter(None, map(self.entries.get, ids)):
            if invoice in time.holders:
                time.holders.remove(invoice)
                if not time.holders and time.lock and (unlock or time.lock[1] == "no-rate"):
                    time.lock = None

    def release_items(self, bill, keys):
        for key in list(keys):
            bill.items.remove(key)
            self.items[key].holder = None

    def rerate(self, unlock):
        """Returns how many entries change."""
        changed = 0
        for time in self.entries.values():
            if time.lock and not time.holders and (unlock or self.resolve(time)[0] is not None):
                new = None if unlock or self.policy == "none" else self.resolve(time)
                changed += new != time.lock
                time.lock = new
        return changed
