from invup.roles import Role
from tests.access.walk import Page

PAGES = [
    Page("rerating:review", Role.ADMIN, query=lambda world: {"project": world.project, "entry": world.entry}),
    Page("rerating:effect", Role.ADMIN),
    Page("writedowns:edit", Role.ACCOUNTANT, ("entry",), data=lambda world: {"billed_seconds": "0:30"}),
]
