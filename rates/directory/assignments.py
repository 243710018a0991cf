"""Who may log time where."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass

from django.contrib.postgres.aggregates import ArrayAgg

from invup.models import Firm
from rates.models import Assignment, ProjectService


@dataclass(frozen=True)
class Roster:
    services: dict[int, set[int]]
    assigned: dict[tuple[int, int | None], set[int]]

    def offers(self, project_id: int, service_id: int) -> bool:
        return service_id in self.services.get(project_id, ())

    def allows(self, member_id: int, project_id: int, service_id: int | None) -> bool:
        """A service with nobody assigned follows its project, and a project with nobody is open to all."""
        if not self.assigned:
            return True
        members = self.assigned.get((project_id, service_id)) or self.assigned.get((project_id, None))
        if members:
            return member_id in members
        if service_id is None and (services := self.services.get(project_id)):
            # Leaving out the service must not be a way around the services' assignments.
            return any(self.allows(member_id, project_id, service) for service in services)
        return True

    def allows_any(self, member_id: int, project_id: int) -> bool:
        services: list[int | None] = [None, *self.services.get(project_id, ())]
        return any(self.allows(member_id, project_id, service) for service in services)


def load_roster(firm: Firm, project_ids: Collection[int] | None = None) -> Roster:
    """A project's services, and their members, count only while it uses services."""
    which = {} if project_ids is None else {"project__in": project_ids}
    offered = ProjectService.objects.filter(firm=firm, project__uses_services=True, **which)
    services = {
        pk: set(ids) for pk, ids in offered.values_list("project_id").annotate(ids=ArrayAgg("service_id"))
    }
    assigned: dict[tuple[int, int | None], set[int]] = defaultdict(set)
    rows = Assignment.objects.filter(firm=firm, **which).values_list("project", "service", "member")
    for project_id, assigned_service_id, member_id in rows:
        if assigned_service_id is None or assigned_service_id in services.get(project_id, ()):
            assigned[project_id, assigned_service_id].add(member_id)
    return Roster(services, dict(assigned))
