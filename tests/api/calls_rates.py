from invup.roles import Role
from rates.directory.tasks.services import create_topic
from tests.access.walk import row
from tests.api.walk import Call, resource
from tests.factories import TaskFactory

STAFF, ACCOUNTANT, ADMIN = Role.STAFF, Role.ACCOUNTANT, Role.ADMIN


@row
def open_task(world):
    return TaskFactory(project=world.project, name="Open task")


@row
def label(world):
    return create_topic(actor=world.owner, name="Label")


def named(world):
    return {"name": "Walked"}


def person(world):
    return {"name": "Pat Example", "email": "pat@example.com"}


def project(world):
    return {
        **named(world),
        "client_id": world.client,
        "service_ids": [world.service],
        "member_ids": [world.staff],
    }


def task(world):
    return {**named(world), "project_id": world.project, "topic_ids": [world.label]}


def scope(world):
    return {"member_id": world.staff, "project_id": world.project, "service_id": world.service}


CALLS = [
    Call("get_firm", STAFF),
    Call("change_firm", ADMIN, body=lambda world: {"approvals_required": True}),
    Call("get_me", STAFF),
    Call("list_members", ACCOUNTANT),
    Call("create_member", ADMIN, body=person),
    Call("get_member", ACCOUNTANT, ("staff",)),
    Call("change_member", ADMIN, ("staff",), body=person),
    Call("deactivate_member", ADMIN, ("staff",)),
    *resource("client", "clients", "client", read=ACCOUNTANT, write=ACCOUNTANT, delete=ADMIN, body=named),
    *resource("service", "services", "service", read=STAFF, write=ADMIN, body=named),
    *resource("topic", "topics", "label", read=STAFF, write=ADMIN, body=named),
    *resource(
        "task",
        "tasks",
        "open_task",
        read=STAFF,
        write=ADMIN,
        body=task,
        query=lambda world: {"project_id": world.project},
    ),
    *resource(
        "project",
        "projects",
        "project",
        read=STAFF,
        write=ADMIN,
        body=project,
        query=lambda world: {"client_id": world.client},
    ),
    Call("list_rates", ACCOUNTANT, query=lambda world: {"project_id": world.project}),
    Call("save_rate", ADMIN, body=lambda world: {"id": world.rate, "bill_rate": "5", **scope(world)}),
    Call("get_rate", ACCOUNTANT, ("rate",)),
    Call("change_rate", ADMIN, ("rate",), body=lambda world: {"client_id": world.client, "project_id": None}),
    Call("delete_rate", ADMIN, ("rate",)),
    Call("explain_rate", STAFF, query=scope),
]
