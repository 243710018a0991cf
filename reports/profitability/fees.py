"""Fixed fees: what their milestones earn, and how they compare with the hours behind them."""

from collections.abc import Collection
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from django.db.models import DecimalField, F, Q, QuerySet, Sum

from invup.models import Firm, Member
from invup.money import SECONDS_PER_HOUR, ZERO, Money
from invup.roles import Permission
from rates.models import Billing, Milestone, Project
from rates.queries import projects_of
from timeentries.models import UNBILLED
from timeentries.pricing import Totals, priced_groups, totals_by_key
from timeentries.queries import entries_for


def earned_milestones(firm: Firm) -> QuerySet[Milestone]:
    """Each has a `date` and a `project`, so that a filter of entries by those applies to it."""
    counts = Q(project__billing=Billing.FIXED_FEE) | Q(invoiced=True)
    return Milestone.objects.filter(counts, firm=firm, completed_on__isnull=False).alias(
        date=F("completed_on")
    )


@dataclass(frozen=True)
class FixedFee:
    """A project's whole life so far, without any time that was invoiced by the hour."""

    project: Project
    fee: Money
    completed: Money
    # What its time would bill for, at its rates.
    time: Totals
    cost: Money

    @property
    def effective_rate(self) -> Money | None:
        """The whole fee over the hours so far."""
        if not self.time.seconds:
            return None
        return Money.rounded(Fraction(self.fee.amount) * SECONDS_PER_HOUR / self.time.seconds, self.fee.code)

    @property
    def is_overrun(self) -> bool:
        return any(
            value.code == self.fee.code and value.amount > self.fee.amount for value in self.time.money
        )


def fixed_fees(actor: Member, project_ids: Collection[int]) -> list[FixedFee]:
    """Of those among the projects that have one."""
    actor.require(Permission.SEE_COSTS)
    firm = actor.firm
    if not (projects := list(projects_of(actor).filter(pk__any=project_ids, billing=Billing.FIXED_FEE))):
        return []
    entries = entries_for(actor).filter(UNBILLED, project__in=projects).order_by()
    times = totals_by_key(priced_groups(firm, entries, "project_id"))
    cost = Sum(F("seconds") * F("cost_rate"), output_field=DecimalField(), default=ZERO)
    costs: dict[int, Decimal] = dict(entries.values_list("project").annotate(cost=cost))
    earned = earned_milestones(firm).filter(project__in=projects).values_list("project")
    completed: dict[int, Decimal] = dict(earned.annotate(Sum("amount")))
    return [
        FixedFee(
            project,
            Money.rounded(Fraction(project.fee or 0), project.currency),
            Money.rounded(Fraction(completed.get(project.pk, 0)), project.currency),
            times.get((project.pk,), Totals()),
            Money.rounded(Fraction(costs.get(project.pk, 0)) / SECONDS_PER_HOUR, firm.currency),
        )
        for project in projects
    ]
