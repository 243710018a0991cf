from invup.roles import Role
from tests.access.walk import Page, row
from tests.factories import TaskFactory, TopicFactory


@row
def task(world):
    return TaskFactory(project=world.project)


@row
def topic(world):
    return TopicFactory(firm=world.firm, name="Test Topic")


def a_task(world):
    return {"name": "Fieldwork", "topics": [world.topic]}


PAGES = [
    Page("tasks:list", Role.ADMIN, ("project",)),
    Page("tasks:create", Role.ADMIN, ("project",), data=a_task),
    Page("tasks:edit", Role.ADMIN, ("task",), data=a_task),
    Page("tasks:finish", Role.ADMIN, ("task",), method="post"),
    Page("tasks:reopen", Role.ADMIN, ("task",), method="post"),
    Page("tasks:delete", Role.ADMIN, ("task",), data=lambda world: {}),
    Page("topics:list", Role.ADMIN),
    Page("topics:create", Role.ADMIN, data=lambda world: {"name": "Support"}),
    Page("topics:edit", Role.ADMIN, ("topic",), data=lambda world: {"name": "Support"}),
    Page("topics:delete", Role.ADMIN, ("topic",), data=lambda world: {}),
]
