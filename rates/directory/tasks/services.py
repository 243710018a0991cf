from collections.abc import Collection
from typing import Any, TypedDict, Unpack

from django.db import transaction
from django.db.models import QuerySet

from invup.audit.models import Area
from invup.audit.services import record
from invup.db import advisory_locks
from invup.db.finding import find
from invup.db.validation import cleaned
from invup.models import Member
from invup.refusals import Refusal
from invup.roles import Permission
from rates.models import Project, Task, TaskTopic, Topic
from rates.queries import tasks_of, topics_of
from rates.records import check_own, is_used, noun_of, save_record


class TaskValues(TypedDict, total=False):
    name: str
    finished: bool


class TopicValues(TypedDict, total=False):
    name: str
    archived: bool


@transaction.atomic
def create_task(*, actor: Member, project: Project, name: str, topics: Collection[Topic] = ()) -> Task:
    actor.require(Permission.MANAGE_FIRM)
    check_own(actor, [project], "project")
    task = Task(firm=actor.firm, project=project)
    _save(actor, task, {"name": name}, among=tasks_of(actor).filter(project=project))
    _label(actor, task, topics)
    return task


@transaction.atomic
def update_task(
    *, actor: Member, task_id: int, topics: Collection[Topic] | None = None, **values: Unpack[TaskValues]
) -> Task:
    """Changes only the values given."""
    actor.require(Permission.MANAGE_FIRM)
    task = find(tasks_of(actor).select_for_update(no_key=True), pk=task_id)
    _save(actor, task, dict(values), among=tasks_of(actor).filter(project=task.project_id))
    if topics is not None:
        _label(actor, task, topics)
    return task


@transaction.atomic
def delete_task(*, actor: Member, task_id: int) -> None:
    actor.require(Permission.MANAGE_FIRM)
    _delete(actor, find(tasks_of(actor).select_for_update(), pk=task_id))


@transaction.atomic
def create_topic(*, actor: Member, name: str) -> Topic:
    actor.require(Permission.MANAGE_FIRM)
    topic = Topic(firm=actor.firm)
    _save(actor, topic, {"name": name}, among=topics_of(actor))
    return topic


@transaction.atomic
def update_topic(*, actor: Member, topic_id: int, **values: Unpack[TopicValues]) -> Topic:
    """Changes only the values given."""
    actor.require(Permission.MANAGE_FIRM)
    topic = find(topics_of(actor).select_for_update(no_key=True), pk=topic_id)
    _save(actor, topic, dict(values), among=topics_of(actor))
    return topic


@transaction.atomic
def delete_topic(*, actor: Member, topic_id: int) -> None:
    actor.require(Permission.MANAGE_FIRM)
    _delete(actor, find(topics_of(actor).select_for_update(), pk=topic_id))


def check_unused(item: Task | Topic) -> None:
    if is_used(item):
        remedy = "Finish" if isinstance(item, Task) else "Archive"
        raise Refusal(f"{item} has been used, so it cannot be deleted. {remedy} it instead.")


def check_new_topics(actor: Member, topics: Collection[Topic]) -> None:
    """For topics that a task or an entry does not carry yet."""
    check_own(actor, topics, "topics")
    if archived := next((topic for topic in topics if topic.archived), None):
        raise Refusal(f"{archived} is archived. Choose another topic.", field="topics")


def _save(actor: Member, item: Task | Topic, values: dict[str, Any], among: QuerySet[Any]) -> None:
    values = cleaned(type(item), values)
    name = values.get("name", item.name)
    if name != item.name:
        advisory_locks.acquire("names of tasks and topics", [actor.firm_id])
        if other := among.filter(name__iexact=name).exclude(pk=item.pk or 0).first():
            raise Refusal(f"There is already a {noun_of(item)} called {other}.", field="name")
    save_record(actor, item, values)


def _label(actor: Member, task: Task, topics: Collection[Topic]) -> None:
    before, after = set(task.topics.all()), set(topics)
    if before == after:
        return
    check_new_topics(actor, after - before)
    task.task_topics.filter(topic__in=before - after).delete()
    TaskTopic.objects.bulk_create(
        TaskTopic(firm=actor.firm, task=task, topic=topic) for topic in after - before
    )
    changes = {"topics": (sorted(map(str, before)), sorted(map(str, after)))}
    record(actor, Area.SETTINGS, f"Set the topics of the task {task}", task, changes)


def _delete(actor: Member, item: Task | Topic) -> None:
    check_unused(item)
    record(actor, Area.SETTINGS, f"Deleted the {noun_of(item)} {item}", item)
    item.delete()
