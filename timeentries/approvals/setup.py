"""Whether a firm requires approval, and its teams and chains."""

from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from django.db import transaction
from django.db.models import CharField, Func, OuterRef, Subquery, Value
from django.db.models.functions import MD5, Coalesce

from invup.audit.models import Area
from invup.audit.services import assign, record
from invup.db.finding import find
from invup.db.validation import cleaned
from invup.firm_admin.services import lock_firm, update_firm
from invup.models import Member
from invup.refusals import Invalid, Refusal
from invup.roles import Permission
from invup.text.strings import count_of, sort_key
from rates.models import Project
from rates.records import check_own
from timeentries.approvals.queries import chains_of, teams_of
from timeentries.approvals.routing import Deciders
from timeentries.approvals.services import drop_steps, mark_entries, reopen_week
from timeentries.expenses.models import Expense
from timeentries.models import Entry
from timeentries.weeks.models import MAX_LEVELS, Chain, Level, Team, TeamPlace, Week, WeekStatus

# None is the firm.
Subject = Member | Team | Project | None


class Approvers(NamedTuple):
    approver: Member
    stand_in: Member | None = None


@transaction.atomic
def set_approvals_required(*, actor: Member, required: bool) -> None:
    """On: all time so far counts as approved, except in approved weeks that have changed since.

    Either way, no week is left waiting or rejected.
    """
    _take_turn(actor)
    firm = actor.firm
    firm.refresh_from_db(fields=["approvals_required"])
    if firm.approvals_required == required:
        return
    update_firm(actor=actor, approvals_required=required)
    deciders = Deciders(firm)
    undecided = Week.objects.filter(firm=firm, status__in=[WeekStatus.SUBMITTED, WeekStatus.REJECTED])
    for week in undecided.select_for_update(of=["self"], no_key=True).select_related("member").order_by("id"):
        drop_steps(firm, week, deciders)
        week.status, week.reason = WeekStatus.OPEN, ""
        week.save(update_fields=["status", "reason"])
        record(actor, Area.TIME, f"Opened {week}, as approval was turned {'on' if required else 'off'}", week)
    if required and (count := mark_entries(Entry.objects.filter(firm=firm), approved=True)):
        record(
            actor,
            Area.TIME,
            f"Counted {count_of(count, 'earlier entry', 'earlier entries')} as approved",
            firm,
        )
    if required:
        mark_entries(Expense.objects.filter(firm=firm), approved=True)
    approved, digest = Week.objects.filter(firm=firm, status=WeekStatus.APPROVED), _digest_of_work()
    if not required:
        approved.update(digest=digest)
        return
    for week_id in (
        approved.exclude(digest="").exclude(digest=digest).order_by("id").values_list("id", flat=True)
    ):
        reopen_week(actor=actor, week_id=week_id, reason="Its time changed while approval was off.")


def _digest_of_work() -> Coalesce:
    """For a query of weeks. Digests are stored, so that of a week without expenses is that of its entries."""
    time = _digest(Entry, ("date", "seconds", "project", "service", "billable", "description"))
    entries = Coalesce(time, MD5(Value("")), output_field=CharField())
    expenses = _digest(Expense, ("date", "amount", "currency", "project", "billable", "reimbursable", "note"))
    both = Func(entries, expenses, template="md5(%(expressions)s)", arg_joiner=" || ")
    return Coalesce(both, entries, output_field=CharField())


def _digest(model: type[Entry | Expense], columns: Sequence[str]) -> Subquery:
    """Null for a week with no such rows. What goes into a digest must not change."""
    rows = model.objects.filter(
        firm=OuterRef("firm"),
        member=OuterRef("member"),
        date__gte=OuterRef("first_day"),
        date__lte=OuterRef("last_day"),
    )
    digest = Func(
        *columns,
        template="md5(jsonb_agg(ROW(%(expressions)s) ORDER BY %(expressions)s)::text)",
        output_field=CharField(),
    )
    return Subquery(rows.values(digest=digest))


@transaction.atomic
def save_team(*, actor: Member, name: str, members: Collection[Member], team_id: int | None = None) -> Team:
    """A member is in one team at most, so joining this one leaves any other."""
    _take_turn(actor)
    check_own(actor, members, "members")
    team = find(teams_of(actor), pk=team_id) if team_id else Team(firm=actor.firm)
    changes = assign(team, cleaned(Team, {"name": name}))
    if teams_of(actor).filter(sort_name=sort_key(team.name)).exclude(pk=team.pk).exists():
        raise Refusal(f"There is already a team called {team.name}.", field="name")
    team.save()
    before = {place.member for place in team.places.select_related("member")}
    if before != set(members):
        changes["members"] = (_names(before), _names(set(members)))
        TeamPlace.objects.filter(firm=actor.firm, member__in=before | set(members)).delete()
        TeamPlace.objects.bulk_create(TeamPlace(firm=actor.firm, team=team, member=m) for m in set(members))
    if changes:
        record(actor, Area.SETTINGS, f"{'Changed' if team_id else 'Added'} the team {team}", team, changes)
    return team


@transaction.atomic
def delete_team(*, actor: Member, team_id: int) -> None:
    """Its chain goes with it."""
    _take_turn(actor)
    team = find(teams_of(actor), pk=team_id)
    record(actor, Area.SETTINGS, f"Deleted the team {team}", team)
    team.delete()


@transaction.atomic
def set_chain(*, actor: Member, subject: Subject, levels: Sequence[Approvers]) -> Chain:
    """Replaces the subject's chain, if it has one. Weeks already submitted keep the steps that they had."""
    _take_turn(actor)
    check_own(actor, [subject], "subject")
    _check_levels(actor, levels)
    keys = {
        kind.__name__.lower(): subject if isinstance(subject, kind) else None
        for kind in (Member, Team, Project)
    }
    chain, is_new = Chain.objects.get_or_create(defaults=None, firm=actor.firm, **keys)
    before = _describe(chain)
    chain.levels.all().delete()
    Level.objects.bulk_create(
        Level(firm=actor.firm, chain=chain, position=position, **level._asdict())
        for position, level in enumerate(levels)
    )
    if (after := _describe(chain)) != before:
        summary = f"{'Added' if is_new else 'Changed'} an approval chain ({chain})"
        record(actor, Area.SETTINGS, summary, chain, {"approvers": (before, after)})
    return chain


@transaction.atomic
def delete_chain(*, actor: Member, chain_id: int) -> None:
    _take_turn(actor)
    chain = find(chains_of(actor), pk=chain_id)
    record(
        actor,
        Area.SETTINGS,
        f"Deleted an approval chain ({chain})",
        chain,
        {"approvers": (_describe(chain), "")},
    )
    chain.delete()


def _take_turn(actor: Member) -> None:
    actor.require(Permission.MANAGE_FIRM)
    lock_firm(actor.firm_id)


def _check_levels(actor: Member, levels: Sequence[Approvers]) -> None:
    if not 1 <= len(levels) <= MAX_LEVELS:
        raise Invalid(f"A chain has from 1 to {MAX_LEVELS} approvers.")
    check_own(actor, [member for level in levels for member in level], "levels")
    approvers = [level.approver for level in levels]
    for approver, stand_in in levels:
        if approver == stand_in:
            raise Invalid(f"{approver} cannot be their own stand-in.")
        if approvers.count(approver) > 1:
            raise Invalid(f"{approver} is the approver of two levels. Once is enough.")


def _describe(chain: Chain) -> str:
    return ", then ".join(
        f"{level.approver} or {level.stand_in}" if level.stand_in else str(level.approver)
        for level in chain.levels.select_related("approver", "stand_in")
    )


def _names(members: Iterable[Member]) -> str:
    return ", ".join(sorted((member.name for member in members), key=sort_key))
