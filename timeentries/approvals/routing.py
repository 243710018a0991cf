"""Which chains a week goes through, and who may act on each step."""

from collections import defaultdict
from collections.abc import Collection, Iterable

from django.db.models import Q

from invup.models import Firm, Member
from invup.roles import Permission
from timeentries.weeks.models import Chain, Step, StepState, TeamPlace, Week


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
        present = Member.objects.filter(firm=firm, is_active=True, user__isnull=False)
        self._present = {member.pk: member for member in present.order_by("sort_name", "id")}
        for member in self._present.values():
            member.firm = firm
        self._admins = [member for member in self._present.values() if member.can(Permission.MANAGE_FIRM)]

    def named(self, step: Step) -> list[Member]:
        """Those of the step's approver and stand-in who can act on it."""
        ids = (pk for pk in (step.approver_id, step.stand_in_id) if pk != step.week.member_id)
        return [self._present[pk] for pk in ids if pk in self._present]

    def of(self, step: Step) -> list[Member]:
        others = [admin for admin in self._admins if admin.pk != step.week.member_id]
        return self.named(step) or others or self._admins

    def of_all(self, steps: Iterable[Step]) -> set[Member]:
        return {member for step in steps for member in self.of(step)}

    def describe(self, step: Step) -> str:
        return " or ".join(member.name for member in self.named(step)) or "an admin"
