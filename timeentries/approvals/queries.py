from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import date, timedelta

from django.db.models import Exists, Min, OuterRef, Prefetch, Q, QuerySet, Sum

from invup.firms.queries import members_of
from invup.models import Firm, Member
from invup.roles import Permission
from timeentries.approvals.routing import Deciders
from timeentries.expenses.models import Expense
from timeentries.filtering.periods import week_start
from timeentries.models import Entry
from timeentries.weeks.models import Chain, Level, Step, StepState, Team, TeamPlace, Week, WeekStatus
from timeentries.weeks.spans import WeekSpan, spans_in

RECENT_WEEKS = 8


def teams_of(actor: Member) -> QuerySet[Team]:
    return Team.objects.filter(firm=actor.firm).order_by("sort_name")


def teams_with_members(actor: Member) -> QuerySet[Team]:
    places = TeamPlace.objects.filter(firm=actor.firm).select_related("member").order_by("member__sort_name")
    return teams_of(actor).prefetch_related(Prefetch("places", places))


def chains_of(actor: Member) -> QuerySet[Chain]:
    """The most specific first."""
    levels = Level.objects.filter(firm=actor.firm).select_related("approver", "stand_in")
    chains = Chain.objects.filter(firm=actor.firm).select_related("member", "team", "project__client")
    return chains.prefetch_related(Prefetch("levels", levels)).order_by(
        "member__sort_name", "team__sort_name", "project__sort_name", "id"
    )


def naming(actor: Member) -> Q:
    """Steps that have the actor as approver or stand-in."""
    return Q(approver=actor) | Q(stand_in=actor)


def involving(actor: Member) -> Q:
    """Steps that name the actor, or that hold a project which the actor manages."""
    return naming(actor) | Q(project_ids__overlap=actor.managed_project_ids)


def weeks_for(actor: Member) -> QuerySet[Week]:
    weeks = Week.objects.filter(firm=actor.firm).select_related("member")
    if actor.can(Permission.SEE_ALL_TIME):
        return weeks
    approves = Step.objects.filter(involving(actor), firm=actor.firm, week=OuterRef("pk"))
    return weeks.filter(Q(member=actor) | Exists(approves))


def entries_in(week: Week) -> QuerySet[Entry]:
    days = (week.first_day, week.last_day)
    return Entry.objects.filter(firm=week.firm_id, member=week.member_id, date__range=days)


def first_day_of(firm: Firm, day: date) -> date:
    return week_start(day, firm.week_starts_on)


@dataclass(frozen=True)
class Line:
    """Where one member's week stands."""

    member: Member
    span: WeekSpan
    seconds: int
    has_pending: bool
    waits_for: str

    @property
    def counts_as_approved(self) -> bool:
        """Never approved, but all of its time is from before approval was required, or was imported."""
        return self.span.status == WeekStatus.OPEN and self.seconds > 0 and not self.has_pending

    @property
    def to_submit(self) -> bool:
        return not (self.span.closed or self.counts_as_approved)


def lines_of(firm: Firm, members: Sequence[Member], days: Collection[date]) -> list[Line]:
    """Of the firm's weeks around these days. The empty remainder of a split week is left out."""
    by_id = {member.pk: member for member in members}
    if not (spans := spans_in(firm, by_id, days)):
        return []
    covered = {day for span in spans for day in span.days}
    entries = Entry.objects.filter(firm=firm, member__any=by_id, date__in=covered)
    seconds, pending = defaultdict[tuple[int, date], int](int), set()
    for member_id, day, approved, total in entries.values_list("member", "date", "approved").annotate(
        Sum("seconds")
    ):
        seconds[member_id, day] += total
        if not approved:
            pending.add((member_id, day))
    spent = Expense.objects.filter(firm=firm, member__any=by_id, date__in=covered, approved=False)
    pending.update(spent.values_list("member", "date"))
    waits_for = _waiting_for(firm, [s.week for s in spans if s.week and s.status == WeekStatus.SUBMITTED])
    lines = []
    for span in spans:
        keys = [(span.member_id, day) for day in span.days]
        total, has_pending = sum(seconds[key] for key in keys), not pending.isdisjoint(keys)
        if total or has_pending or span.closed or len(keys) == 7:
            lines.append(Line(by_id[span.member_id], span, total, has_pending, waits_for.get(span.week, "")))
    return lines


def _waiting_for(firm: Firm, weeks: Collection[Week]) -> dict[Week | None, str]:
    if not weeks:
        return {}
    deciders, names = Deciders(firm), defaultdict(list)
    for step in waiting_steps(firm).filter(week__in=weeks):
        names[step.week].append(deciders.describe(step))
    return {week: ", and for ".join(dict.fromkeys(each)) for week, each in names.items()}


def waiting_steps(firm: Firm) -> QuerySet[Step]:
    """The oldest week first."""
    steps = Step.objects.filter(firm=firm, state=StepState.WAITING).select_related("week__member")
    return steps.order_by("week__first_day", "week__member__sort_name", "week", "route")


def own_weeks(actor: Member, today: date, also: date | None = None) -> list[Line]:
    """Newest first: this week and the last, recent ones with time, and any with time or expenses pending."""
    time, expenses = (
        model.objects.filter(firm=actor.firm, member=actor, approved=False).values_list("date", flat=True)
        for model in (Entry, Expense)
    )
    wanted = {today, today - timedelta(7), also or today}
    days = {today - timedelta(weeks=n) for n in range(RECENT_WEEKS)} | wanted
    days.update(time.union(expenses))
    lines = reversed(lines_of(actor.firm, [actor], days))
    return [
        line
        for line in lines
        if line.seconds or line.has_pending or line.span.week or not wanted.isdisjoint(line.span.days)
    ]


def everyones_week(actor: Member, day: date) -> list[Line]:
    """A deactivated member, or one who cannot sign in, is listed only if they have something that week."""
    actor.require(Permission.SEE_ALL_TIME)
    return [
        line
        for line in lines_of(actor.firm, list(members_of(actor)), [day])
        if (line.member.is_active and line.member.user_id)
        or line.seconds
        or line.has_pending
        or line.span.closed
    ]


def earliest_unsubmitted(actor: Member, before: date) -> date | None:
    actor.require(Permission.SEE_ALL_TIME)
    submitted = Week.objects.filter(
        firm=actor.firm,
        member=OuterRef("member"),
        status=WeekStatus.SUBMITTED,
        first_day__lte=OuterRef("date"),
        last_day__gte=OuterRef("date"),
    )
    pending = Q(~Exists(submitted), firm=actor.firm, approved=False, date__lt=before)
    firsts = (model.objects.filter(pending).aggregate(day=Min("date"))["day"] for model in (Entry, Expense))
    return min(filter(None, firsts), default=None)
