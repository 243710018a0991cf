from invup.roles import Role
from tests.api.walk import Call


def worked_on(world):
    return {"project_id": world.entry.project, "service_id": world.service}


CALLS = [
    Call("report_profitability", Role.ADMIN, query=worked_on),
    Call("report_realization", Role.ACCOUNTANT, query=worked_on),
    Call("report_summary", Role.STAFF, query=worked_on),
]
