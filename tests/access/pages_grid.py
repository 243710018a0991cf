from invup.roles import Role
from tests.access.walk import Page

DAY = "2026-04-08"


def a_week(world):
    return {"week": DAY}


def a_row(world):
    return {"project": world.project, "service": world.service}


def a_cell(world):
    return {**a_row(world), "day": DAY, "seconds": "1:00", "seen": 0}


PAGES = [
    Page("grid:show", Role.STAFF, query=lambda world: {"member": world.staff}, not_for=(Role.ACCOUNTANT,)),
    Page("grid:cell", Role.STAFF, query=lambda world: a_week(world) | a_cell(world)),
    Page("grid:save", Role.STAFF, method="post", query=a_week, data=a_cell),
    Page("grid:add_row", Role.STAFF, method="post", query=a_week, data=a_row),
    Page("grid:remove_row", Role.STAFF, method="post", query=a_week, data=a_row),
    Page("grid:copy_rows", Role.STAFF, method="post", query=a_week),
]
