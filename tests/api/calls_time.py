from invup.roles import Role
from tests.access.pages_timers import OTHERS
from tests.api.calls_rates import scope
from tests.api.walk import Call

NOT_THEIRS = (Role.ACCOUNTANT,)


def work(world):
    return {
        "project_id": world.project,
        "service_id": world.service,
        "task_id": world.open_task,
        "topic_ids": [world.label],
    }


def entry(world):
    return {**work(world), "member_id": world.staff, "date": "2026-03-02", "seconds": 60}


CALLS = [
    Call("list_entries", Role.STAFF, query=scope),
    Call("create_entry", Role.STAFF, body=entry, not_for=NOT_THEIRS),
    Call("get_entry", Role.STAFF, ("entry",), for_manager=True),
    Call("explain_entry", Role.STAFF, ("entry",), for_manager=True),
    Call("change_entry", Role.STAFF, ("entry",), body=entry, not_for=NOT_THEIRS),
    Call("delete_entry", Role.STAFF, ("entry",), not_for=NOT_THEIRS),
    Call("list_timers", Role.STAFF),
    Call("start_timer", Role.STAFF, body=work),
    Call("get_timer", Role.STAFF, ("timer",), not_for=OTHERS),
    Call("change_timer", Role.STAFF, ("timer",), body=work, not_for=OTHERS),
    Call("stop_timer", Role.STAFF, ("timer",), body=lambda world: {"seconds": 60}, not_for=OTHERS),
    Call("discard_timer", Role.STAFF, ("timer",), not_for=OTHERS),
]
