from typing import Any

import pgtrigger
from django.db import models
from django.db.models import F, Q

from invoicing.closed_months.triggers import appended_in_open_months
from invoicing.invoices.models import Invoice, Line
from invup.columns import AMOUNT
from invup.models import Member
from invup.money import MoneyOf
from invup.tenancy.models import FirmKey, FirmModel
from rates.models import Client, Project, Service

# Work can be worth far more than any invoice may come to.
_WORTH: dict[str, Any] = AMOUNT | {"max_digits": 34}


class WorkKind(models.TextChoices):
    TIME = "time"
    EXPENSE = "expense"
    MILESTONE = "milestone"
    # A typed line, or a contract's fee with no time behind it.
    FEE = "fee"
    # Invoiced or deducted. It is part of its document, but is not billed work or revenue.
    DEPOSIT = "deposit"


class Cause(models.TextChoices):
    ISSUE = "issue"
    CREDIT = "credit"
    VOID = "void"
    # Credited work becomes billable again. No money moves.
    RELEASE = "release"


BILLED = ~Q(kind=WorkKind.DEPOSIT)


class Allocation(FirmModel):
    """A part of a document's net amount, for one project, member and kind of work. A credit is negative."""

    # The document's composite key already vouches for the firm, and each key slows a large invoice.
    firm = models.ForeignKey(
        "invup.Firm", models.PROTECT, related_name="+", db_index=False, db_constraint=False
    )
    document = FirmKey(Invoice, related_name="allocations")
    # The invoice's line, also where the document is one of its credit notes.
    line = FirmKey(Line, related_name="allocations")
    cause = models.CharField(max_length=10, choices=Cause)
    dated_on = models.DateField()
    client = FirmKey(Client, related_name="+")
    project = FirmKey(Project, null=True, related_name="+")
    member = FirmKey(Member, null=True, related_name="+")
    service = FirmKey(Service, null=True, related_name="+")
    kind = models.CharField(max_length=10, choices=WorkKind)
    currency = models.CharField(max_length=3)
    amount = models.DecimalField(**_WORTH)

    # The time worked, and what the work was worth before any write-down.
    seconds = models.BigIntegerField()
    worked = models.DecimalField(**_WORTH)

    # What it took out of work in progress, and the steps from there to `amount`.
    cleared = models.DecimalField(**_WORTH)
    review = models.DecimalField(**_WORTH)
    rounding = models.DecimalField(**_WORTH)
    edit = models.DecimalField(**_WORTH)
    retainer = models.DecimalField(**_WORTH)
    fee = models.DecimalField(**_WORTH)
    discount = models.DecimalField(**_WORTH)
    credit = models.DecimalField(**_WORTH)

    # `cleared`, before its line was converted.
    work_currency = models.CharField(max_length=3)
    work_cleared = models.DecimalField(**_WORTH)

    # At the rate of the invoice's date, for its credits too. Empty if there was none.
    home_rate = models.DecimalField(max_digits=40, decimal_places=20, null=True)
    home_amount = models.DecimalField(null=True, **_WORTH)
    home_worked = models.DecimalField(null=True, **_WORTH)

    money = MoneyOf("amount")

    class Meta:
        indexes = [
            models.Index(fields=["firm", "dated_on"], name="allocation_by_date"),
            models.Index(fields=["firm", "document"], name="allocation_by_document"),
            models.Index(fields=["firm", "line"], name="allocation_by_line"),
        ]
        constraints = [
            models.CheckConstraint(
                condition=Q(
                    amount=F("cleared")
                    + F("review")
                    + F("rounding")
                    + F("edit")
                    + F("retainer")
                    + F("fee")
                    + F("discount")
                    + F("credit")
                ),
                name="allocation_explains_its_amount",
            )
        ]
        triggers = [
            pgtrigger.Protect(
                name="allocation_is_append_only", operation=pgtrigger.Update | pgtrigger.Delete
            ),
            appended_in_open_months("dated_on"),
        ]


class Freeze(FirmModel):
    """The roll-forward of the days that one closing took in. A firm's first takes in all earlier days."""

    first_day = models.DateField()
    last_day = models.DateField()
    # Both list records with their amounts: the work in progress at the end, and what changed in the
    # months that were closed before.
    open_work = models.JSONField(default=list)
    changes = models.JSONField(default=list)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["firm", "last_day"], name="freeze_once_per_month")]
        triggers = [pgtrigger.Protect(name="freeze_is_never_rewritten", operation=pgtrigger.Update)]


class FrozenFigure(FirmModel):
    """One month of one figure."""

    freeze = FirmKey(Freeze, models.CASCADE, related_name="figures")
    month = models.DateField()
    # No keys, as each can be deleted once its work has been.
    client_id = models.BigIntegerField(null=True)
    project_id = models.BigIntegerField(null=True)
    member_id = models.BigIntegerField(null=True)
    manager_id = models.BigIntegerField(null=True)
    currency = models.CharField(max_length=3)
    figure = models.CharField(max_length=20)
    amount = models.DecimalField(**_WORTH)
    # The same amount by day of the month, as text, for periods that begin or end within it.
    days = models.JSONField()

    class Meta:
        indexes = [
            models.Index(fields=["firm", "month"], name="frozen_figure_by_month"),
            models.Index(fields=["firm", "freeze"], name="frozen_figure_by_freeze"),
        ]
        triggers = [pgtrigger.Protect(name="frozen_figure_is_never_rewritten", operation=pgtrigger.Update)]
