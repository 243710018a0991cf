from collections.abc import Iterable
from decimal import Decimal
from functools import reduce
from operator import or_

from django.db import models
from django.db.models import F, Q
from django.db.models.functions import Greatest, Least, Lower

from invup.columns import AMOUNT, OPTIONAL, Language, Named, Party
from invup.firms.models import LONGEST_DAY, SHORTEST_DAY
from invup.models import Member
from invup.money import RATE_PLACES, MoneyOf, OptionalMoneyOf
from invup.tenancy.models import FirmKey, FirmModel
from invup.text import formats
from rates.book import RateRow
from rates.chain import COST_CHAIN, LEVELS, PARTS, Scope, Source
from rates.units import DayRounding, DayTerms, RateUnit

RATE_DIGITS = 13
UNITS_PLACES = 10
MIN_UNITS = Decimal("0.000001")
MAX_UNITS = Decimal(10_000_000)
RATE_UNITS = [(RateUnit.HOUR.value, "Hours"), (RateUnit.DAY.value, "Days")]
DAY_ROUNDINGS = [
    (DayRounding.EXACT.value, "Exactly as logged"),
    (DayRounding.HALF.value, "Up to a half or whole day"),
    (DayRounding.WHOLE.value, "Up to a whole day"),
]


class EInvoiceProfile(models.TextChoices):
    EN16931 = "en16931", "EN 16931"
    XRECHNUNG = "xrechnung", "XRechnung (Germany)"
    PEPPOL = "peppol", "Peppol BIS Billing"
    FRANCE = "france", "France"


class Client(Named, Party, FirmModel):
    currency = models.CharField(max_length=3)
    # Empty follows the firm.
    language = models.CharField(max_length=10, choices=Language, **OPTIONAL)
    einvoice_profile = models.CharField(
        "e-invoice profile", max_length=20, choices=EInvoiceProfile, default="en16931", db_default="en16931"
    )
    buyer_reference = models.CharField(max_length=100, **OPTIONAL)
    archived = models.BooleanField(default=False)


class Service(Named, FirmModel):
    billable = models.BooleanField(default=True)
    archived = models.BooleanField(default=False)


class Billing(models.TextChoices):
    HOURLY = "hourly", "By time"
    FIXED_FEE = "fixed_fee", "Fixed fee"
    NON_BILLABLE = "non_billable", "Non-billable"


class Project(Named, FirmModel):
    client = FirmKey(Client, null=True, blank=True, related_name="projects")
    currency = models.CharField(max_length=3)
    rate_unit = models.CharField(
        "counts in", max_length=10, choices=RATE_UNITS, default="hour", db_default="hour"
    )
    # Empty takes the firm's.
    day_seconds = models.PositiveIntegerField("length of a day", null=True, blank=True)
    day_rounding = models.CharField(max_length=10, choices=DAY_ROUNDINGS, default="exact", db_default="exact")
    uses_services = models.BooleanField(default=False)
    services: "models.ManyToManyField[Service, ProjectService]" = models.ManyToManyField(
        Service, through="ProjectService", related_name="projects"
    )
    locked_until = models.DateField("lock date", null=True, blank=True)
    archived = models.BooleanField(default=False)
    billing = models.CharField(max_length=20, choices=Billing, default=Billing.HOURLY, db_default="hourly")
    fee = models.DecimalField(null=True, blank=True, **AMOUNT)

    fee_money = OptionalMoneyOf("fee")

    class Meta:
        indexes = [models.Index(fields=["firm", "client"], name="project_by_client")]
        constraints = [
            models.CheckConstraint(
                condition=Q(
                    rate_unit__in=list(dict(RATE_UNITS)),
                    day_rounding__in=list(dict(DAY_ROUNDINGS)),
                    day_seconds__range=(SHORTEST_DAY, LONGEST_DAY),
                ),
                name="project_day_terms_are_usable",
            ),
            models.CheckConstraint(
                condition=Q(billing=Billing.FIXED_FEE, fee__isnull=False, fee__gt=0)
                | Q(billing__in=[Billing.HOURLY, Billing.NON_BILLABLE], fee=None),
                name="only_a_fixed_fee_project_has_a_fee",
            ),
        ]

    @property
    def day_terms(self) -> DayTerms:
        return DayTerms(self.rate_unit, self.day_seconds, self.day_rounding)

    @property
    def counts_days(self) -> bool:
        return self.rate_unit == RateUnit.DAY

    @property
    def has_fixed_fee(self) -> bool:
        return self.billing == Billing.FIXED_FEE


class Milestone(Named, FirmModel):
    """A part of a project's fixed fee, which is billed once it is complete."""

    project = FirmKey(Project, related_name="milestones")
    # With a percentage, its share of the fee to the cent.
    amount = models.DecimalField(**AMOUNT)
    percent = models.DecimalField(max_digits=7, decimal_places=4, null=True, blank=True)
    due_on = models.DateField("due date", null=True, blank=True)
    completed_on = models.DateField(null=True, blank=True)
    # A draft or a standing invoice holds it.
    invoiced = models.BooleanField(default=False)

    money = MoneyOf("amount", "project.currency")

    class Meta:
        indexes = [models.Index(fields=["firm", "project"], name="milestone_by_project")]
        constraints = [
            models.CheckConstraint(
                condition=Q(amount__gt=0, percent__gt=0, percent__lte=100), name="milestone_is_part_of_a_fee"
            ),
            models.CheckConstraint(
                condition=Q(invoiced=False) | Q(completed_on__isnull=False),
                name="invoiced_milestone_is_complete",
            ),
        ]


class ProjectService(FirmModel):
    project = FirmKey(Project, models.CASCADE, related_name="project_services")
    service = FirmKey(Service, models.CASCADE, related_name="project_services")

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["firm", "project", "service"], name="project_service_once")
        ]


class Assignment(FirmModel):
    """Lets a member log time on a project, or on one of its services. Nobody assigned means everybody."""

    project = FirmKey(Project, models.CASCADE, related_name="assignments")
    service = FirmKey(Service, models.CASCADE, null=True, blank=True, related_name="assignments")
    member = FirmKey(Member, models.CASCADE, related_name="assignments")

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["firm", "project", "service", "member"], nulls_distinct=False, name="assignment_once"
            )
        ]


class ProjectManager(FirmModel):
    """Lets a member, whatever their role, see and approve the project's work, but not its costs."""

    project = FirmKey(Project, models.CASCADE, related_name="project_managers")
    member = FirmKey(Member, models.CASCADE, related_name="project_managers")

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["firm", "member", "project"], name="project_manager_once")
        ]


class Topic(Named, FirmModel):
    """A firm-wide label on tasks and entries."""

    archived = models.BooleanField(default=False)


class Task(Named, FirmModel):
    project = FirmKey(Project, models.CASCADE, related_name="tasks")
    finished = models.BooleanField(default=False)
    topics: "models.ManyToManyField[Topic, TaskTopic]" = models.ManyToManyField(
        Topic, through="TaskTopic", related_name="tasks"
    )

    class Meta:
        indexes = [models.Index(fields=["firm", "project"], name="task_by_project")]


class TaskTopic(FirmModel):
    task = FirmKey(Task, models.CASCADE, related_name="task_topics")
    topic = FirmKey(Topic, related_name="+")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["firm", "task", "topic"], name="task_topic_once")]


class Grade(Named, FirmModel):
    """A rank, such as Partner, that rates can be set for."""

    class Meta:
        constraints = [models.UniqueConstraint("firm", Lower("name"), name="grade_name_once")]


class MemberGrade(FirmModel):
    """Holds until the member's next one. An empty first day is the earliest, and an empty grade is none."""

    member = FirmKey(Member, models.CASCADE, related_name="grades")
    grade = FirmKey(Grade, null=True, blank=True, related_name="member_grades")
    effective_from = models.DateField("first day", null=True, blank=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["firm", "member", "effective_from"],
                nulls_distinct=False,
                name="member_grade_once_per_first_day",
            )
        ]


def at_levels(levels: Iterable[Source]) -> Q:
    """Matches the rate rows whose scope is one of these levels."""
    return reduce(
        or_, (Q(**{f"{part}__isnull": part not in LEVELS[level] for part in PARTS}) for level in levels)
    )


class Rate(FirmModel):
    member = FirmKey(Member, models.CASCADE, null=True, blank=True, related_name="rates")
    client = FirmKey(Client, models.CASCADE, null=True, blank=True, related_name="rates")
    project = FirmKey(Project, models.CASCADE, null=True, blank=True, related_name="rates")
    service = FirmKey(Service, models.CASCADE, null=True, blank=True, related_name="rates")
    grade = FirmKey(Grade, models.CASCADE, null=True, blank=True, related_name="rates")
    currency = models.CharField(max_length=3)
    bill_rate = models.DecimalField(max_digits=RATE_DIGITS, decimal_places=RATE_PLACES, null=True, blank=True)
    cost_rate = models.DecimalField(max_digits=RATE_DIGITS, decimal_places=RATE_PLACES, null=True, blank=True)
    effective_from = models.DateField("first day", null=True, blank=True)
    effective_to = models.DateField("last day", null=True, blank=True)
    unit = models.CharField(max_length=10, choices=RATE_UNITS, default="hour", db_default="hour")

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["firm", *PARTS, "currency", "unit", "effective_from"],
                nulls_distinct=False,
                name="rate_once_per_first_day",
            ),
            models.CheckConstraint(
                condition=Q(unit="hour") | Q(unit="day", cost_rate=None), name="rate_cost_is_hourly"
            ),
            models.CheckConstraint(condition=at_levels(LEVELS), name="rate_scope_is_a_level"),
            models.CheckConstraint(
                condition=Q(cost_rate=None) | at_levels(COST_CHAIN), name="rate_cost_scope"
            ),
            models.CheckConstraint(
                condition=Q(bill_rate__gte=0, cost_rate__gte=0), name="rate_is_not_negative"
            ),
            models.CheckConstraint(
                condition=Q(effective_to__gte=F("effective_from")), name="rate_days_in_order"
            ),
        ]

    @property
    def scope(self) -> Scope:
        return Scope(self.member_id, self.client_id, self.project_id, self.service_id, self.grade_id)

    @property
    def row(self) -> RateRow:
        return RateRow(self.pk, self.scope, *(getattr(self, name) for name in RateRow._fields[2:]))

    @property
    def level(self) -> Source:
        assert self.scope.level is not None
        return self.scope.level

    @property
    def names(self) -> list[str]:
        """Of what it applies to. Load those along with the rate."""
        parts = (self.client, self.project, self.service, self.member, self.grade)
        return [part.name for part in parts if part]

    @property
    def title(self) -> str:
        """As in "project member rate of Audit, Ada (USD)"."""
        names = ", ".join(self.names)
        per = " a day" if self.unit == RateUnit.DAY else ""
        return f"{self.level.label.lower()}{names and f' of {names}'} ({self.currency}{per})"


class RateRise(FirmModel):
    """Several bill rates raised at once, kept so that they can be taken back at once."""

    effective_from = models.DateField("first day")
    percent = models.DecimalField(max_digits=RATE_DIGITS, decimal_places=RATE_PLACES, null=True, blank=True)
    amount = models.DecimalField(max_digits=RATE_DIGITS, decimal_places=RATE_PLACES, null=True, blank=True)
    step = models.DecimalField(max_digits=RATE_DIGITS, decimal_places=RATE_PLACES, null=True, blank=True)

    class Meta:
        constraints = [
            models.CheckConstraint(
                condition=Q(percent=None) ^ Q(amount=None), name="rate_rise_by_percent_or_amount"
            ),
            models.CheckConstraint(condition=Q(step__gt=0), name="rate_rise_step_is_positive"),
        ]

    def __str__(self) -> str:
        by = formats.number(self.percent or self.amount or 0)
        return f"{by}{'%' if self.percent else ''} from {formats.day(self.effective_from)}"


class RaisedRate(FirmModel):
    """`rate` is the row that the rise added."""

    rise = FirmKey(RateRise, models.CASCADE, related_name="raised_rates")
    rate = FirmKey(Rate, models.CASCADE, related_name="raised_rates")
    old_rate = models.DecimalField(max_digits=RATE_DIGITS, decimal_places=RATE_PLACES)
    new_rate = models.DecimalField(max_digits=RATE_DIGITS, decimal_places=RATE_PLACES)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["firm", "rate", "rise"], name="raised_rate_once")]


def equation(base: str, units: Decimal, currency: str) -> str:
    return f"1 {base} = {formats.number(units)} {currency}"


class Origin(models.TextChoices):
    MANUAL = "manual", "Entered by hand"
    UPLOAD = "upload", "Uploaded"
    FEED = "feed", "Fetched"


class ExchangeRate(FirmModel):
    """On that day, one of `base` is worth `units` of `currency`.

    The ECB's have the euro as their base. One entered by hand is kept as it was typed, because its
    inverse or its cross with the euro would have to be rounded.
    """

    day = models.DateField()
    base = models.CharField(max_length=3)
    currency = models.CharField(max_length=3)
    units = models.DecimalField(max_digits=18, decimal_places=UNITS_PLACES)
    origin = models.CharField(max_length=10, choices=Origin)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                "firm",
                "day",
                Least("base", "currency"),
                Greatest("base", "currency"),
                name="exchange_rate_once_per_pair_and_day",
            ),
            models.CheckConstraint(
                condition=Q(units__gte=MIN_UNITS, units__lte=MAX_UNITS) & ~Q(base=F("currency")),
                name="exchange_rate_is_usable",
            ),
        ]

    def __str__(self) -> str:
        return equation(self.base, self.units, self.currency)
