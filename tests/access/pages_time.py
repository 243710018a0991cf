from invup.roles import Role
from tests.access.walk import Page


def an_hour(world):
    return {"project": world.project, "service": world.service, "date": "2026-03-16", "seconds": "1:00"}


PAGES = [
    Page("time:list", Role.STAFF),
    Page("time:log", Role.STAFF, data=an_hour),
    Page("time:preview", Role.STAFF),
    Page("time:entry", Role.STAFF, ("entry",), for_manager=True),
    Page("time:edit", Role.STAFF, ("entry",), data=an_hour, not_for=(Role.ACCOUNTANT,)),
    Page("time:delete", Role.STAFF, ("entry",), data=lambda world: {}, not_for=(Role.ACCOUNTANT,)),
    Page("time:tasks", Role.STAFF, query=lambda world: {"project": world.project}),
    *(
        Page(
            f"time:bulk_{action}",
            Role.STAFF,
            query=lambda world: {"entry": world.entry},
            data=lambda world: {"entry": world.entry, "billable": "no"},
            not_for=(Role.ACCOUNTANT,),
        )
        for action in ("edit", "delete")
    ),
]
