from decimal import Decimal
from typing import Any, TypeVar

from django.core.validators import MaxValueValidator
from django.db import models
from django.db.models import Case, F, Q, Sum, When
from django.db.models.expressions import Combinable
from django.db.models.lookups import GreaterThan, LessThan
from django.utils import timezone
from django.utils.translation import gettext as _

from invoicing.defaults.models import MAX_TERMS_DAYS, NOTES_LENGTH, PERCENT_PLACES, Tax, Taxed, TaxTerms
from invoicing.invoices import triggers
from invoicing.rules.conversion import Conversion
from invoicing.rules.lines import MAX_QUANTITY_PLACES, Unit, title_of, unit_suffix
from invup.columns import AMOUNT, AMOUNT_DIGITS, NAME_LENGTH, OPTIONAL, Language
from invup.models import Member
from invup.money import RATE_PLACES, ZERO, Money, MoneyOf, rate_per, value_of
from invup.tenancy.models import FirmKey, FirmModel
from invup.text import formats
from rates.chain import Source
from rates.models import RATE_DIGITS, Client, Milestone, Project
from timeentries.expenses.models import Expense
from timeentries.models import Entry

LINE_NAME_LENGTH = 5000
SUBJECT_LENGTH = 200


class Status(models.TextChoices):
    DRAFT = "draft"
    ISSUED = "issued"
    VOID = "void"


class Kind(models.TextChoices):
    INVOICE = "invoice", "Invoice"
    CREDIT_NOTE = "credit_note", "Credit note"


_Amount = TypeVar("_Amount", Decimal, Combinable)


def left_to_pay(*, total: _Amount, paid: _Amount, credited: _Amount, written_off: Any = ZERO) -> _Amount:
    """An invoice's balance, from amounts or from SQL expressions."""
    return total - paid - credited - written_off


# The SQL twins of `Invoice.is_standing`, `signed_total`, `balance`, `is_owed` and `is_overpaid`.
# `tests/payments/test_balances.py` checks that they agree.
STANDING = Q(kind=Kind.INVOICE, status=Status.ISSUED)
SIGNED_TOTAL = Case(When(kind=Kind.CREDIT_NOTE, then=-F("total")), default="total")
# Only of those that are `STANDING`.
BALANCE = left_to_pay(total=F("total"), paid=F("paid"), credited=F("credited"), written_off=F("written_off"))
OWED = STANDING & Q(GreaterThan(BALANCE, ZERO))
OVERPAID = STANDING & Q(LessThan(BALANCE, ZERO))


class NumberSeries(FirmModel):
    """A locked row, unlike a sequence, gives its number back on rollback."""

    kind = models.CharField(max_length=20, choices=Kind)
    stem = models.CharField(max_length=30, blank=True)
    first_number = models.PositiveIntegerField(default=1)
    next_number = models.PositiveIntegerField(default=1)

    class Meta:
        verbose_name_plural = "number series"
        constraints = [models.UniqueConstraint(fields=["firm", "kind", "stem"], name="series_one_per_stem")]

    @property
    def upcoming(self) -> str:
        return f"{self.stem}{self.next_number:04}"

    @property
    def is_used(self) -> bool:
        return self.next_number > self.first_number


class Invoice(FirmModel):
    """An invoice or a credit note. A credit note's figures are positive, as they are printed."""

    kind = models.CharField(max_length=20, choices=Kind, default=Kind.INVOICE)
    corrects = FirmKey("self", null=True, blank=True, related_name="credit_notes")
    client = FirmKey(Client, related_name="invoices")
    status = models.CharField(max_length=10, choices=Status, default=Status.DRAFT)
    series = FirmKey(NumberSeries, null=True, blank=True, related_name="invoices")
    sequence = models.PositiveIntegerField(null=True, blank=True)
    number = models.CharField(max_length=50, blank=True)
    currency = models.CharField(max_length=3)
    created_at = models.DateTimeField(default=timezone.now)
    # Sent with the form that creates the invoice, so that submitting twice creates one.
    request_key = models.UUIDField(null=True, blank=True)
    grouping = models.CharField(max_length=10, blank=True)
    # The rule that its time was rounded by, in words.
    rounding = models.CharField(max_length=50, blank=True)
    period_start = models.DateField(null=True, blank=True)
    period_end = models.DateField(null=True, blank=True)
    # Someone typed the period, so it no longer follows the work on the draft.
    period_is_chosen = models.BooleanField(default=False, db_default=False)
    subject = models.CharField(max_length=SUBJECT_LENGTH, **OPTIONAL)
    # Where these two are empty, the client's apply. Read them from the letterhead.
    language = models.CharField(max_length=10, choices=Language, **OPTIONAL)
    buyer_reference = models.CharField(max_length=100, **OPTIONAL)
    issued_on = models.DateField(null=True, blank=True)
    terms_days = models.PositiveSmallIntegerField(
        "days to pay", default=0, validators=[MaxValueValidator(MAX_TERMS_DAYS)]
    )
    due_on = models.DateField(null=True, blank=True)
    reference = models.CharField("purchase order", max_length=100, blank=True)
    notes = models.TextField(blank=True, max_length=NOTES_LENGTH)
    with_appendix = models.BooleanField("time appendix", default=False)
    with_receipts = models.BooleanField("receipts", default=False, db_default=False)
    # Set once anyone has reviewed it or been asked to. Other invoices then cost no query for that.
    has_review = models.BooleanField(default=False, db_default=False)
    # A deposit is paid ahead of the work, so it is not revenue. Its credit notes carry both of these too.
    is_deposit = models.BooleanField(default=False, db_default=False)
    # Without one, the deposit is for any work for the client.
    deposit_project = FirmKey(Project, null=True, blank=True, related_name="+")
    # The amounts that someone chose to deduct, as text by the deposit's id. Others go as far as they can.
    chosen_deductions = models.JSONField(default=dict, db_default={}, blank=True)
    # Copied at issue. Read it with `letterhead_of`.
    letterhead = models.JSONField(default=dict, blank=True)

    # What was asked for: at most one of the two.
    discount_percent = models.DecimalField(max_digits=7, decimal_places=PERCENT_PLACES, null=True, blank=True)
    fixed_discount = models.DecimalField(null=True, blank=True, **AMOUNT)
    subtotal = models.DecimalField(default=ZERO, **AMOUNT)
    discount = models.DecimalField(default=ZERO, **AMOUNT)
    # Both are after any withholding, so the total is what the client pays.
    tax_total = models.DecimalField(default=ZERO, **AMOUNT)
    total = models.DecimalField(default=ZERO, **AMOUNT)

    # Its VAT in the national currency, set at issue. A draft holds only a rate that someone typed, and its
    # currency. Read them with `national_tax_of`.
    tax_currency = models.CharField(max_length=3, **OPTIONAL)
    tax_exchange_rate = models.DecimalField(
        "exchange rate", max_digits=24, decimal_places=12, null=True, blank=True
    )
    tax_exchange_date = models.DateField(null=True, blank=True)
    national_tax = models.DecimalField(null=True, blank=True, **AMOUNT)

    # The sums of its payments, credit notes and write-offs, kept here so that constraints can hold them.
    paid = models.DecimalField(default=ZERO, **AMOUNT)
    credited = models.DecimalField(default=ZERO, **AMOUNT)
    written_off = models.DecimalField(default=ZERO, db_default=ZERO, **AMOUNT)
    voided_on = models.DateField(null=True, blank=True)
    # The day from which a void counts, never before `issued_on`. Date the books by this, not by `voided_on`:
    # for a void that the first release stored it is `issued_on`, as that invoice counted on no day.
    counts_until = models.DateField(null=True, blank=True)
    void_reason = models.CharField(max_length=500, blank=True)

    # Not `MoneyField`s, since several of those on one currency column relabel each other.
    subtotal_money = MoneyOf("subtotal")
    discount_money = MoneyOf("discount")
    total_money = MoneyOf("total")
    signed_total_money = MoneyOf("signed_total")
    paid_money = MoneyOf("paid")
    credited_money = MoneyOf("credited")
    written_off_money = MoneyOf("written_off")
    balance_money = MoneyOf("balance")

    class Meta:
        indexes = [
            models.Index(fields=["firm", "client"], name="invoice_by_client"),
            models.Index(fields=["firm", "client"], condition=Q(is_deposit=True), name="deposit_by_client"),
        ]
        constraints = [
            models.CheckConstraint(
                condition=Q(is_deposit=True) | Q(deposit_project=None), name="only_a_deposit_names_a_project"
            ),
            models.UniqueConstraint(
                fields=["firm", "number"], condition=~Q(number=""), name="invoice_number_once"
            ),
            models.UniqueConstraint(fields=["firm", "request_key"], name="invoice_once_per_request"),
            models.CheckConstraint(
                condition=Q(status=Status.DRAFT, number="")
                | (Q(status__in=[Status.ISSUED, Status.VOID], issued_on__isnull=False) & ~Q(number="")),
                name="invoice_is_numbered_when_issued",
            ),
            models.CheckConstraint(
                condition=Q(kind=Kind.INVOICE, corrects=None)
                | Q(kind=Kind.CREDIT_NOTE, corrects__isnull=False),
                name="credit_note_names_its_invoice",
            ),
            models.CheckConstraint(
                condition=Q(paid=0, credited=0)
                | Q(kind=Kind.INVOICE, status=Status.ISSUED)
                & Q(paid__gte=0, paid__lte=F("total"), credited__gte=0, credited__lte=F("total")),
                name="payments_and_credits_fit_the_invoice",
            ),
            models.CheckConstraint(
                condition=Q(written_off=0)
                | STANDING & Q(written_off__gt=0, written_off__lte=F("total") - F("paid") - F("credited")),
                name="write_offs_fit_the_balance",
            ),
        ]
        triggers = triggers.INVOICE

    def __str__(self) -> str:
        return f"{self.get_kind_display()} {self.number}" if self.number else f"Draft #{self.pk}"

    @property
    def heading(self) -> str:
        if self.is_credit_note:
            return _("Credit note")
        return _("Deposit invoice") if self.is_deposit else _("Invoice")

    @property
    def title(self) -> str:
        """Its name in the current language. `str` is always English."""
        if not self.number:
            return _("Draft #{number}").format(number=self.pk)
        title = _("Credit note {number}") if self.is_credit_note else _("Invoice {number}")
        return title.format(number=self.number)

    @property
    def is_draft(self) -> bool:
        return self.status == Status.DRAFT

    @property
    def is_credit_note(self) -> bool:
        return self.kind == Kind.CREDIT_NOTE

    @property
    def is_standing(self) -> bool:
        """An issued invoice that is not void: the only kind that is paid or credited."""
        return self.status == Status.ISSUED and not self.is_credit_note

    def before_deductions(self) -> Money:
        """Reads what its other lines come to, which is what a discount is taken from."""
        work = self.lines.filter(deducts=None).aggregate(sum=Sum("amount", default=ZERO))
        return Money(work["sum"], self.currency)

    @property
    def discount_label(self) -> str:
        if not self.discount_percent:
            return _("Discount")
        percent, work = formats.number(self.discount_percent), self.before_deductions()
        if work.amount == self.subtotal:
            return _("Discount {percent}%").format(percent=percent)
        return _("Discount {percent}% on {amount}").format(percent=percent, amount=formats.amount(work))

    @property
    def signed_total(self) -> Decimal:
        return -self.total if self.is_credit_note else self.total

    @property
    def balance(self) -> Decimal:
        """What the client owes. Below zero, a refund is due."""
        if not self.is_standing:
            return ZERO
        return left_to_pay(
            total=self.total, paid=self.paid, credited=self.credited, written_off=self.written_off
        )

    @property
    def is_owed(self) -> bool:
        return self.balance > 0

    @property
    def is_fully_credited(self) -> bool:
        return 0 < self.credited == self.total

    @property
    def is_overpaid(self) -> bool:
        return self.balance < 0


class InvoiceTax(TaxTerms, FirmModel):
    """A tax as one invoice charges it."""

    invoice = FirmKey(Invoice, models.CASCADE, related_name="taxes")
    tax = FirmKey(Tax, related_name="+")
    name = models.CharField(max_length=NAME_LENGTH)
    base = models.DecimalField(**AMOUNT)
    amount = models.DecimalField(**AMOUNT)

    base_money = MoneyOf("base", "invoice.currency")
    money = MoneyOf("amount", "invoice.currency")

    class Meta:
        verbose_name_plural = "invoice taxes"
        ordering = ["tax_id"]
        constraints = [
            models.UniqueConstraint(fields=["firm", "invoice", "tax"], name="tax_once_per_invoice")
        ]
        triggers = [triggers.part_of_invoice()]


class Line(Taxed, FirmModel):
    invoice = FirmKey(Invoice, models.CASCADE, related_name="lines")
    position = models.PositiveIntegerField()
    name = models.CharField(max_length=LINE_NAME_LENGTH)
    quantity = models.DecimalField(max_digits=AMOUNT_DIGITS, decimal_places=MAX_QUANTITY_PLACES)
    unit = models.CharField(max_length=10, choices=[(unit.value, unit.value) for unit in Unit])
    unit_price = models.DecimalField(**AMOUNT)
    amount = models.DecimalField(**AMOUNT)
    # Its part of the invoice's discount.
    discount = models.DecimalField(default=ZERO, **AMOUNT)
    # The retainer whose fee or overage this is. No key, as an unbilled retainer can be deleted.
    pool_id = models.BigIntegerField(null=True, blank=True)
    # What a typed line is for. One that bills work is allocated to that work's projects.
    project = FirmKey(Project, null=True, blank=True, related_name="+")
    # On a credit note, the line that this takes back. Empty when an amount was credited.
    credits = FirmKey("self", null=True, blank=True, related_name="+")
    # The deposit that this negative line deducts, or on a credit note gives back. It is not revenue.
    deducts = FirmKey(Invoice, null=True, blank=True, related_name="deductions")
    # Where the time was converted: what it was worth in its own currency, and the rate with its date.
    source_currency = models.CharField(max_length=3, blank=True, default="", db_default="")
    source_amount = models.DecimalField(
        max_digits=28, decimal_places=MAX_QUANTITY_PLACES, null=True, blank=True
    )
    exchange_rate = models.DecimalField(max_digits=34, decimal_places=20, null=True, blank=True)
    exchange_date = models.DateField(null=True, blank=True)

    money = MoneyOf("amount", "invoice.currency")

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["firm", "invoice", "position"], name="line_position_once"),
            models.UniqueConstraint(
                fields=["firm", "deducts", "invoice"],
                condition=Q(deducts__isnull=False),
                name="deposit_once_per_invoice",
            ),
            models.CheckConstraint(
                condition=Q(deducts=None) | Q(amount__lt=0, discount=0), name="deduction_is_negative"
            ),
            models.CheckConstraint(
                condition=Q(source_currency="", source_amount=None, exchange_rate=None, exchange_date=None)
                | ~Q(source_currency="")
                & Q(source_amount__isnull=False, exchange_rate__isnull=False, exchange_date__isnull=False),
                name="line_keeps_its_whole_conversion",
            ),
        ]
        triggers = [triggers.part_of_invoice()]

    @property
    def title(self) -> str:
        """What names it away from the invoice, where a long narrative would not fit."""
        return title_of(self.name)

    @property
    def quantity_places(self) -> int:
        """The fewest decimals to show: 12.50 hours, but 1 piece."""
        return 2 if self.unit == Unit.HOUR else 0

    @property
    def unit_suffix(self) -> str:
        return unit_suffix(self.quantity, self.unit, space="\xa0")

    @property
    def conversion(self) -> Conversion | None:
        if not self.source_currency:
            return None
        return Conversion._make(getattr(self, name) for name in Conversion._fields)

    @conversion.setter
    def conversion(self, conversion: Conversion | None) -> None:
        for name, value in zip(Conversion._fields, conversion or ("", None, None, None), strict=True):
            setattr(self, name, value)

    @property
    def conversion_note(self) -> str:
        return self.conversion.note(self.amount, self.invoice.currency) if self.conversion else ""


class Link(FirmModel):
    """An entry as a line billed it. It keeps its own copy, as a released entry can be changed or deleted."""

    # The line's composite key already vouches for the firm, and each key slows a large invoice.
    firm = models.ForeignKey(
        "invup.Firm", models.PROTECT, related_name="+", db_index=False, db_constraint=False
    )
    line = FirmKey(Line, models.CASCADE, related_name="links")
    entry = FirmKey(Entry, models.SET_NULL, null=True, related_name="links")
    date = models.DateField()
    member_name = models.TextField()
    project_name = models.TextField()
    description = models.TextField(blank=True)
    seconds = models.PositiveIntegerField()
    rate = models.DecimalField(max_digits=RATE_DIGITS, decimal_places=RATE_PLACES)
    # Set when `rate` is for a day.
    day_seconds = models.PositiveIntegerField(null=True, blank=True)
    source = models.CharField(max_length=30)
    currency = models.CharField(max_length=3)
    # Taken from the pool of the line's retainer.
    covered_seconds = models.PositiveIntegerField(db_default=0)
    # What it billed before it was first reviewed. All three are empty until then.
    drafted_seconds = models.PositiveIntegerField(null=True, blank=True)
    drafted_rate = models.DecimalField(
        max_digits=RATE_DIGITS, decimal_places=RATE_PLACES, null=True, blank=True
    )
    drafted_source = models.CharField(max_length=30, blank=True, db_default="")
    # The time that a reviewer asked to bill, before any rounding.
    reviewed_seconds = models.PositiveIntegerField(null=True, blank=True)
    is_rebill = models.BooleanField(db_default=False)
    released = models.BooleanField(db_default=False)
    credited_by = FirmKey(Invoice, null=True, blank=True, related_name="+")
    # Credited work returns on its credit note's date. If that was closed by then, it returns on this one.
    returns_on = models.DateField(null=True, blank=True)

    money = MoneyOf("amount")

    class Meta:
        indexes = [
            models.Index(fields=["firm", "line"], name="link_by_line"),
            models.Index(fields=["firm", "entry"], name="link_by_entry"),
            models.Index(
                fields=["firm"], condition=Q(released=True) | Q(is_rebill=True), name="link_unusual"
            ),
        ]
        constraints = [
            models.UniqueConstraint(
                fields=["firm", "entry"],
                condition=Q(released=False, is_rebill=False),
                name="entry_billed_once",
            )
        ]
        triggers = triggers.LINK

    @property
    def is_no_charge(self) -> bool:
        return self.source == Source.NON_BILLABLE

    @property
    def source_label(self) -> str:
        return Source(self.source).label

    @property
    def billed_rate(self) -> Decimal:
        """`rate`, with its unit."""
        return rate_per(self.day_seconds, self.rate)

    @property
    def amount(self) -> Decimal:
        return value_of(self.seconds, self.billed_rate, self.currency)


# Each is a column of `ItemLink`.
ITEM_COLUMNS = ("milestone", "expense")


class ItemLink(FirmModel):
    """A milestone or an expense as a line billed it. Like a `Link`, it keeps its own copy."""

    line = FirmKey(Line, models.CASCADE, related_name="item_links")
    source = models.CharField(max_length=20)
    milestone = FirmKey(Milestone, models.SET_NULL, null=True, related_name="links")
    expense = FirmKey(Expense, models.SET_NULL, null=True, related_name="links")
    project = FirmKey(Project, related_name="+")
    member = FirmKey(Member, null=True, related_name="+")
    date = models.DateField()
    name = models.TextField()
    project_name = models.TextField()
    category = models.TextField(blank=True)
    # Before any conversion, edit or discount of its line.
    amount = models.DecimalField(**AMOUNT)
    currency = models.CharField(max_length=3)
    released = models.BooleanField(default=False)
    credited_by = FirmKey(Invoice, null=True, blank=True, related_name="+")
    returns_on = models.DateField(null=True, blank=True)

    money = MoneyOf("amount")

    class Meta:
        indexes = [
            models.Index(fields=["firm", column], name=f"item_link_by_{column}")
            for column in ("line", *ITEM_COLUMNS)
        ]
        constraints = [
            *(
                models.UniqueConstraint(
                    fields=["firm", column], condition=Q(released=False), name=f"{column}_billed_once"
                )
                for column in ITEM_COLUMNS
            ),
            *(
                models.CheckConstraint(
                    condition=Q(source=column, **{f"{column}__isnull": False})
                    | Q(**{column: None}) & (Q(released=True) | ~Q(source=column)),
                    name=f"item_link_names_its_{column}",
                )
                for column in ITEM_COLUMNS
            ),
        ]
        triggers = triggers.item_link(*ITEM_COLUMNS)

    @property
    def item_id(self) -> int | None:
        """None once a released item has been deleted."""
        return getattr(self, f"{self.source}_id")
