from invup.notifications.services import notify
from invup.roles import Role
from tests.access.walk import Page, row
from tests.factories import DAY, EntryFactory
from tests.rows import configure
from timeentries.approvals.services import submit_week
from timeentries.approvals.setup import Approvers, save_team, set_chain


@row
def submitted_week(world):
    """The staff member's own, waiting for any admin or the project's manager."""
    EntryFactory(member=world.staff, project=world.project)
    configure(world.firm, approvals_required=True)
    return submit_week(actor=world.staff, member_id=world.staff.pk, day=DAY)


@row
def waiting_step(world):
    return world.submitted_week.steps.get()


@row
def team(world):
    return save_team(actor=world.owner, name="Juniors", members=[])


@row
def chain(world):
    return set_chain(actor=world.owner, subject=world.team, levels=[Approvers(world.owner)])


@row
def notification(world):
    notify(world.firm, [world.staff], title="News", path="/")
    return world.staff.notifications.get(title="News")


def another_week(world):
    return {"week": world.submitted_week.first_day.replace(month=1), "member": world.staff}


def a_team(world):
    return {"name": "Seniors", "members": [world.staff]}


def nothing(world):
    return {}


ACCOUNTANT = (Role.ACCOUNTANT,)
ALL_BUT_STAFF = (Role.ACCOUNTANT, Role.ADMIN, Role.OWNER)

PAGES = [
    Page("approvals:queue", Role.STAFF, data=lambda world: {"steps": [world.waiting_step]}),
    Page("approvals:mine", Role.STAFF),
    Page(
        "approvals:everyone",
        Role.ACCOUNTANT,
        data=lambda world: {"week": "2026-01-05", "members": [world.staff]},
    ),
    Page("approvals:week", Role.STAFF, query=another_week),
    Page("approvals:submit", Role.STAFF, method="post", data=another_week, not_for=ACCOUNTANT),
    Page("approvals:show", Role.STAFF, ("submitted_week",), for_manager=True),
    Page("approvals:withdraw", Role.STAFF, ("submitted_week",), "post", data=nothing, not_for=ACCOUNTANT),
    Page(
        "approvals:reject",
        Role.STAFF,
        ("submitted_week", lambda world: world.waiting_step),
        data=lambda world: {"reason": "Too long"},
        for_manager=True,
    ),
    Page("approvals:reopen", Role.ADMIN, ("submitted_week",), data=nothing),
    Page("approvals:chains", Role.ADMIN),
    Page(
        "approvals:add_chain", Role.ADMIN, data=lambda world: {"subject": "firm", "approver_1": world.staff}
    ),
    Page("approvals:edit_chain", Role.ADMIN, ("chain",), data=lambda world: {"approver_1": world.staff}),
    Page("approvals:delete_chain", Role.ADMIN, ("chain",), data=nothing),
    Page("approvals:add_team", Role.ADMIN, data=a_team),
    Page("approvals:edit_team", Role.ADMIN, ("team",), data=a_team),
    Page("approvals:delete_team", Role.ADMIN, ("team",), data=nothing),
    Page("time_settings:edit", Role.ADMIN, data=lambda world: {"week_starts_on": 0}),
    Page("notifications:list", Role.STAFF),
    Page("notifications:open", Role.STAFF, ("notification",), "post", not_for=ALL_BUT_STAFF),
    Page("notifications:read_up_to", Role.STAFF, ("notification",), "post", not_for=ALL_BUT_STAFF),
]
