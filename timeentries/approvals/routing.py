"""Which chains a week goes through, and who may act on each step."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from copy import copy
from functools import cached_property

from django.db.models import Q

from invup.firms.models import managed_ids
from invup.models import Firm, Member
from invup.roles import Permission
from timeentries.weeks.models import Chain, Step, StepState, TeamPlace, Week, WeekStatus


def plan_steps(week: Week, project_ids: Collection[int]) -> list[Step]:
    """Unsaved. There is a route for each chain, and the first step of each is waiting."""
    steps = []
    for route, (chain, projects) in enumerate(_chains_for(week, project_ids).items()):
        levels = [(each.approver_id, each.stand_in_id) for each in chain.levels.all()] if chain else []
        steps += [
            Step(
                firm_id=week.firm_id,
                week=week,
                route=route,
                title=str(chain or "No chain"),
                project_ids=projects,
                position=position,
                approver_id=approver_id,
                stand_in_id=stand_in_id,
                state=StepState.LATER if position else StepState.WAITING,
            )
            for position, (approver_id, stand_in_id) in enumerate(levels or [(None, None)])
        ]
    return steps


def split_off(step: Step, project_ids: set[int], steps: list[Step], title: str) -> Step:
    """Gives some of a route's projects a route of their own, which is saved and added to the week's `steps`.

    Returns what `step` has become for those projects.
    """
    if project_ids == set(step.project_ids):
        return step
    route, number = [each for each in steps if each.route == step.route], max(s.route for s in steps) + 1
    copies = [copy(each) for each in route]
    for kept, new in zip(route, copies, strict=True):
        kept.project_ids = sorted(set(kept.project_ids) - project_ids)
        new.pk, new.route, new.title, new.project_ids = None, number, title, sorted(project_ids)
    Step.objects.bulk_update(route, ["project_ids"])
    steps += Step.objects.bulk_create(copies)
    return copies[route.index(step)]


def _chains_for(week: Week, project_ids: Collection[int]) -> dict[Chain | None, list[int]]:
    team = TeamPlace.objects.filter(firm=week.firm_id, member=week.member_id).values("team")
    chains = Chain.objects.filter(
        Q(member=week.member_id)
        | Q(team__in=team)
        | Q(project__in=project_ids)
        | Q(member=None, team=None, project=None),
        firm=week.firm_id,
    )
    found = list(chains.select_related("member", "team", "project").prefetch_related("levels"))
    personal = next((c for c in found if c.member_id), None) or next((c for c in found if c.team_id), None)
    by_project = {chain.project_id: chain for chain in found if not (chain.member_id or chain.team_id)}
    firms = by_project.get(None)
    routes = defaultdict(list)
    for project_id in sorted(project_ids):
        routes[personal or by_project.get(project_id, firms)].append(project_id)
    return routes or {personal or firms: []}


class Deciders:
    """Worked out when asked, never stored, so that a week is not stuck on someone who has left."""

    def __init__(self, firm: Firm) -> None:
        self._firm = firm
        present = Member.objects.filter(firm=firm, is_active=True, user__isnull=False)
        present = present.annotate(loaded_managed_ids=managed_ids())
        self._present: dict[int, Member] = {each.pk: each for each in present.order_by("sort_name", "id")}
        for member in self._present.values():
            member.firm = firm
        self._admins = [member for member in self._present.values() if member.can(Permission.MANAGE_FIRM)]
        self._managing = [member for member in self._present.values() if member.manages_projects]

    @cached_property
    def _steps(self) -> dict[int, list[Step]]:
        """Of each submitted week. Read on first use, so that a caller can lock its weeks before."""
        steps = defaultdict(list)
        for step in Step.objects.filter(firm=self._firm, week__status=WeekStatus.SUBMITTED):
            steps[step.week_id].append(step)
        return steps

    def learn(self, week: Week, steps: list[Step]) -> None:
        """For a caller that goes on to change these steps."""
        self._steps[week.pk] = steps

    def of(self, step: Step) -> list[Member]:
        """Who can pass the step, or a part of it."""
        return list(dict.fromkeys([*self._of_chain(step), *self._managers(step)]))

    def part_of(self, member: Member, step: Step) -> set[int]:
        """The projects that one of the step's deciders answers for."""
        if member in self._of_chain(step):
            return set(step.project_ids)
        return self._managed(member, step)

    def _of_chain(self, step: Step) -> list[Member]:
        """One person passes two levels of a chain only when the firm has nobody else who could."""
        author_id, taken = step.week.member_id, self._taken(step)
        named, admins = self._named(step, author_id), self._other_admins(author_id)
        free_named, free_admins = (
            [each for each in group if each.pk not in taken] for group in (named, admins)
        )
        return free_named or free_admins or named or admins or self._admins

    def of_all(self, steps: Iterable[Step]) -> set[Member]:
        return {member for step in steps for member in self.of(step)}

    def named(self, step: Step) -> list[Member]:
        """Those of the step's approver and stand-in who can act on it."""
        return [member for member in self._named(step, step.week.member_id) if member in self._of_chain(step)]

    def describe(self, step: Step) -> str:
        """Leaves out a manager who can pass only a part."""
        named = self.named(step)
        managers = [
            each.name
            for each in self._managers(step)
            if each not in named and self._managed(each, step) == set(step.project_ids)
        ]
        return " or ".join([*managers, *([member.name for member in named] or ["an admin"])])

    def _managers(self, step: Step) -> list[Member]:
        """They stand in at the first level, unless the chain keeps them for a later one."""
        managers = [each for each in self._managing if self._managed(each, step)]
        if step.position or not managers:
            return []
        later = (each for each in self._steps[step.week_id] if each.route == step.route and each.position)
        barred = {step.week.member_id, *self._taken(step), *(each.approver_id for each in later)}
        return [each for each in managers if each.pk not in barred]

    def _managed(self, member: Member, step: Step) -> set[int]:
        return set(self._present[member.pk].managed_project_ids).intersection(step.project_ids)

    def _named(self, step: Step, author_id: int) -> list[Member]:
        ids = (pk for pk in (step.approver_id, step.stand_in_id) if pk != author_id)
        return [self._present[pk] for pk in ids if pk in self._present]

    def _other_admins(self, author_id: int) -> list[Member]:
        return [admin for admin in self._admins if admin.pk != author_id]

    def _taken(self, step: Step) -> set[int]:
        """Who passed an earlier level of the step's chain, or is the only one who can pass a later one."""
        route = [each for each in self._steps[step.week_id] if each.route == step.route]
        author_id = step.week.member_id
        passed = {
            each.approved_by_id for each in route if each.position < step.position and each.approved_by_id
        }
        needed = set()
        for later in (each for each in route if each.position > step.position):
            able = {
                each.pk for each in (*self._named(later, author_id), *self._other_admins(author_id))
            } - passed
            if len(able) == 1:
                needed |= able
        return passed | needed
