"""A member of staff manages two of the projects that have a budget."""

from rates.directory.projects.services import update_project
from reports.demo.setup import Demo
from reports.planning.budgets.queries import budgets_for

MANAGER = "Max Mustermann"
PROJECTS_MANAGED = 2


def name_a_manager(demo: Demo) -> None:
    for budget in budgets_for(demo.owner)[:PROJECTS_MANAGED]:
        update_project(actor=demo.owner, project_id=budget.project_id, managers=[demo.members[MANAGER]])
