from invup.roles import Role
from reports.saved.services import save_report
from tests.access.walk import RANKS, Page, row


@row
def saved_report(world):
    return save_report(actor=world.staff, name="Last month", tab="summary", query="period=last-month")


def worked_on(world):
    return {"project": world.entry.project}


PAGES = [
    *(
        Page(f"reports:{tab}", Role.STAFF, query=worked_on, for_manager=True)
        for tab in ("summary", "detailed", "weekly")
    ),
    Page("reports:profitability", Role.ADMIN, query=worked_on),
    Page("reports:realization", Role.ACCOUNTANT, query=worked_on),
    Page(
        "reports:export",
        Role.STAFF,
        (lambda world: "detailed", lambda world: "csv"),
        query=worked_on,
        for_manager=True,
    ),
    Page("reports:invoice", Role.ACCOUNTANT, query=worked_on),
    Page("reports:saved", Role.STAFF),
    Page("reports:save", Role.STAFF, (lambda world: "weekly",), data=lambda world: {"name": "Mine"}),
    Page("reports:delete_saved", Role.STAFF, ("saved_report",), not_for=tuple(RANKS[1:])),
]
