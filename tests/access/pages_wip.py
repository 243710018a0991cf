from invup.roles import Role
from tests.access.walk import Page


def all_time(world):
    return {"period": "all-time", "by": "project", "member_id": world.entry.member_id}


def worked(world):
    return all_time(world) | {"figure": "worked", "currency": "USD"}


PAGES = [
    Page("reports:wip", Role.ACCOUNTANT, query=all_time),
    Page("reports:wip_export", Role.ACCOUNTANT, (lambda world: "csv",), query=all_time),
    Page("reports:wip_figure", Role.ACCOUNTANT, query=worked),
    Page("reports:wip_figure_export", Role.ACCOUNTANT, (lambda world: "csv",), query=worked),
]
