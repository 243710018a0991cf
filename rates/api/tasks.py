from collections.abc import Iterator

from django.db.models import QuerySet, prefetch_related_objects
from ninja import Query

from invup.api.auth import ApiRequest
from invup.api.fields import UNSET, Id, Ids, Name
from invup.api.routing import Routes
from invup.api.schemas import Body, Listing, Paging, Shown
from invup.db.finding import find
from invup.models import Member
from invup.refusals import Invalid
from invup.roles import Permission
from rates.directory.projects.queries import projects_seen_by
from rates.directory.tasks import services
from rates.models import Task
from rates.queries import projects_of, tasks_of, topics_of
from rates.records import is_used

routes = Routes("Tasks")


class ShownTask(Shown):
    id: int
    project_id: int
    name: str
    finished: bool
    topic_ids: list[int]


class TaskChanges(Body):
    shown_as = ShownTask

    project_id: Id = UNSET
    name: Name = UNSET
    finished: bool = UNSET
    topic_ids: Ids = UNSET


class NewTask(TaskChanges):
    project_id: Id
    name: Name


class TaskQuery(Paging):
    lookups = {"name": "name__iexact", "topic_id": "task_topics__topic"}

    name: Name = UNSET
    project_id: Id = UNSET
    topic_id: Id = UNSET
    finished: bool = UNSET


def tasks_seen_by(actor: Member) -> QuerySet[Task]:
    return tasks_of(actor).filter(project__in=projects_seen_by(actor))


def show_each(tasks: list[Task]) -> Iterator[ShownTask]:
    prefetch_related_objects(tasks, "task_topics")
    for task in tasks:
        yield ShownTask.of(task, topic_ids=sorted(label.topic_id for label in task.task_topics.all()))


@routes.add("GET", "tasks", Permission.LOG_TIME)
def list_tasks(request: ApiRequest, query: Query[TaskQuery]) -> Listing[ShownTask]:
    """Staff see those of the projects that they may log time on."""
    return query.page(tasks_seen_by(request.member), show_each)


@routes.add("POST", "tasks", Permission.MANAGE_FIRM, creates=True)
def create_task(request: ApiRequest, body: NewTask) -> ShownTask:
    actor = request.member
    values = body.given(but=["finished"], project=projects_of(actor), topics=topics_of(actor))
    task = services.create_task(actor=actor, **values)
    if body.finished:
        services.update_task(actor=actor, task_id=task.pk, finished=True)
    return get_task(request, task.pk)


@routes.add("GET", "tasks/{int:task_id}", Permission.LOG_TIME)
def get_task(request: ApiRequest, task_id: int) -> ShownTask:
    return next(show_each([find(tasks_seen_by(request.member), pk=task_id)]))


@routes.add("PATCH", "tasks/{int:task_id}", Permission.MANAGE_FIRM)
def change_task(request: ApiRequest, task_id: int, body: TaskChanges) -> ShownTask:
    actor = request.member
    values = body.given(but=["project_id"], topics=topics_of(actor))
    task = services.update_task(actor=actor, task_id=task_id, **values)
    if body.project_id not in (None, task.project_id):
        raise Invalid("A task cannot move to another project. Create one there.", field="project_id")
    return get_task(request, task_id)


@routes.add("DELETE", "tasks/{int:task_id}", Permission.MANAGE_FIRM)
def delete_task(request: ApiRequest, task_id: int) -> None:
    """One that has been used is finished instead."""
    if is_used(find(tasks_of(request.member), pk=task_id)):
        services.update_task(actor=request.member, task_id=task_id, finished=True)
    else:
        services.delete_task(actor=request.member, task_id=task_id)
