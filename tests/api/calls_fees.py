from invup.roles import Role
from tests.access import pages_fees  # noqa: F401
from tests.api.walk import resource

CALLS = resource(
    "milestone",
    "milestones",
    "milestone",
    read=Role.ACCOUNTANT,
    write=Role.ADMIN,
    body=lambda world: {"project_id": world.fixed_fee_project, "name": "Launch", "percent": "25"},
    query=lambda world: {"project_id": world.fixed_fee_project},
)
