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
class Bill:
    total: Decimal
    entries: set
    status: str = "draft"
    credited: Decimal = Decimal(0)
    has_notes: bool = False
    credited_entries: set = field(default_factory=set)
    # Those that it still holds.
    items: set = field(default_factory=set)
    # By id, those not reversed. A refund is below zero.
    payments: dict = field(default_factory=dict)

    def add_note(self, total):
        """The note that takes back the last of its work takes back all that is left."""
        is_last = self.credited_entries == self.entries and not self.items
        self.credited, self.has_notes = self.total if is_last else self.credited + total, True

    @property
    def paid(self):
        return sum(self.payments.values())

    @property
    def owed(self):
        return self.total - self.paid - self.credited if self.status == "issued" else 0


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
        self.invoices[invoice] = Bill(self.total_of(ids, items), ids, items=items)
        for key in items:
            self.items[key].holder = invoice
        for time in map(self.entries.get, ids):
            time.holders.add(invoice)
            if self.policy != "none" and not time.lock:
                rate, source = self.resolve(time)
                time.lock = (rate or Decimal(0), source)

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
