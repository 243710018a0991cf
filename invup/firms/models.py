from collections.abc import Collection
from typing import Any
from zoneinfo import ZoneInfo

from django.apps import apps
from django.contrib.postgres.expressions import ArraySubquery
from django.db import models
from django.db.models import Q
from django.db.models.functions import Lower
from django.urls import reverse

from invup.accounts.models import User
from invup.columns import NAME_LENGTH, OPTIONAL, Language, Named, Party
from invup.currencies import decimals_for_new_firm
from invup.refusals import Forbidden
from invup.roles import GRANTS, Permission, Role
from invup.tenancy.constraints import ReadableByUser
from invup.tenancy.models import FirmKey, FirmModel
from invup.text.formats import DEFAULT_LOCALE

# As `date.weekday()` counts them.
WEEKDAYS = list(enumerate(["Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"]))
DEFAULT_CAPACITY = 40 * 3600
MAX_CAPACITY = 7 * 24 * 3600
DEFAULT_DAY_SECONDS = 8 * 3600
FOOTER_LENGTH = 600
SHORTEST_DAY, LONGEST_DAY = 3600, 24 * 3600


class LockPolicy(models.TextChoices):
    AT_CREATION = "at_creation", "When time is logged"
    AT_INVOICE = "at_invoice", "When time is invoiced"
    NONE = "none", "Never"


class Precedence(models.TextChoices):
    PROJECT_FIRST = "project_first", "Project first"
    MEMBER_FIRST = "member_first", "Member first"


class Firm(Named, Party):
    slug = models.SlugField(max_length=50, unique=True)
    currency = models.CharField("home currency", max_length=3, default="USD")
    currency_is_fixed = models.BooleanField(default=False, editable=False)
    # Never changed, so that its documents, credits and payments always agree. `inside_firm` applies it.
    currency_decimals = models.JSONField(default=decimals_for_new_firm, editable=False)
    time_zone = models.CharField(max_length=64, default="UTC")
    locale = models.CharField("number and date format", max_length=10, default=DEFAULT_LOCALE)
    rate_lock_policy = models.CharField(max_length=20, choices=LockPolicy, default=LockPolicy.AT_INVOICE)
    rate_precedence = models.CharField(max_length=20, choices=Precedence, default=Precedence.PROJECT_FIRST)
    day_seconds = models.PositiveIntegerField(
        "length of a day", default=DEFAULT_DAY_SECONDS, db_default=DEFAULT_DAY_SECONDS
    )
    staff_see_rates = models.BooleanField("staff see the bill rate of their own time", default=True)
    admins_manage_products = models.BooleanField(default=True)
    approvals_required = models.BooleanField(default=False)
    two_factor_required = models.BooleanField("two-factor sign-in required", default=False)
    week_starts_on = models.PositiveSmallIntegerField(choices=WEEKDAYS, default=0)
    locked_until = models.DateField("lock date", null=True, blank=True)
    contact_name = models.CharField(max_length=NAME_LENGTH, **OPTIONAL)
    phone = models.CharField(max_length=50, **OPTIONAL)
    legal_footer = models.CharField(max_length=FOOTER_LENGTH, **OPTIONAL)
    # For clients that have none of their own.
    language = models.CharField(max_length=10, choices=Language, default="en", db_default="en")
    closed_at = models.DateTimeField(null=True, editable=False)

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.time_zone)

    def url(self, name: str, *args: Any, **query: Any) -> str:
        return reverse(name, args=[self.slug, *args], query=query)


class Member(Named, FirmModel):
    """A person in a firm. One who was imported or only invited has no account yet."""

    user = models.ForeignKey(User, models.PROTECT, null=True, blank=True, related_name="+")
    email = models.EmailField(blank=True)
    role = models.CharField(max_length=20, choices=Role, default=Role.STAFF)
    is_active = models.BooleanField("active", default=True)
    time_zone = models.CharField(max_length=64, blank=True)
    capacity_seconds = models.PositiveIntegerField("weekly capacity", default=DEFAULT_CAPACITY)

    class Meta:
        constraints = [
            ReadableByUser(name="member_readable_by_user"),
            models.UniqueConstraint(fields=["firm", "user"], name="member_once_per_account"),
            models.UniqueConstraint(
                "firm", Lower("email"), condition=~Q(email=""), name="member_once_per_email"
            ),
            models.CheckConstraint(condition=Q(role__in=Role.values), name="member_role_is_known"),
        ]

    @classmethod
    def unattended(cls, firm: Firm) -> "Member":
        """Invup itself, as the actor of a scheduled run. It is never saved."""
        return cls(firm=firm, name="Invup", role=Role.ACCOUNTANT)

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.time_zone or self.firm.time_zone)

    @property
    def permissions(self) -> frozenset[Permission]:
        if not self.is_active:
            return frozenset()
        granted = GRANTS[self.role]
        if self.role == Role.STAFF and not self.firm.staff_see_rates:
            return granted - {Permission.SEE_OWN_RATES}
        if self.role == Role.ADMIN and not self.firm.admins_manage_products:
            return granted - {Permission.MANAGE_PRODUCTS}
        return granted

    def can(self, permission: Permission) -> bool:
        return permission in self.permissions

    @property
    def managed_project_ids(self) -> Collection[int]:
        """Unless they were loaded with the member, this is a query, which a filter uses as a subquery."""
        if not (self.pk and self.is_active):
            return []
        # The annotation `managed_ids` spares a request this query.
        loaded = getattr(self, "loaded_managed_ids", None)
        return _managed_by(self.firm_id, self.pk) if loaded is None else loaded

    @property
    def manages_projects(self) -> bool:
        return bool(self.managed_project_ids)

    @property
    def sees_others_time(self) -> bool:
        """All of it, or only that of the projects which they manage."""
        return self.can(Permission.SEE_ALL_TIME) or self.manages_projects

    def require(self, permission: Permission) -> None:
        if not self.can(permission):
            raise Forbidden(f"Your role does not let you {permission.value}. Ask an owner of the firm.")


def managed_ids(member: str = "pk") -> ArraySubquery:
    """An annotation: the ids of the projects that the member in this column manages."""
    return ArraySubquery(_managed_by(models.OuterRef("firm"), models.OuterRef(member)))


def _managed_by(firm: int | models.OuterRef, member: int | models.OuterRef) -> Any:
    # Projects belong to the app above, so they are reached by name.
    rows = apps.get_model("rates", "ProjectManager").objects.filter(firm=firm, member=member)
    return rows.values_list("project", flat=True)


class Invitation(FirmModel):
    """Whoever holds the link may become this member, once."""

    member = FirmKey(Member, models.CASCADE, related_name="invitations")
    invited_by = FirmKey(Member, related_name="+")
    token_hash = models.CharField(max_length=64)
    expires_at = models.DateTimeField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["firm", "member"], name="invitation_one_per_member")]
