from django.db.models import Prefetch
from django.http import HttpResponse
from django.shortcuts import render

from invup.db.finding import find
from invup.roles import Permission
from invup.web.views import (
    FORM,
    POST,
    FirmRequest,
    done_in_place,
    firm_view,
    page_of,
    posted,
    refusals_on,
    render_form,
)
from rates.directory.tasks import services
from rates.directory.tasks.forms import TaskForm
from rates.models import Task, Topic
from rates.queries import projects_of, tasks_of, topics_of


@firm_view(Permission.MANAGE_FIRM)
def task_list(request: FirmRequest, project_id: int) -> HttpResponse:
    """A card on the project's page, and a page of its own when there are many."""
    actor = request.member
    project = find(projects_of(actor), pk=project_id)
    tasks = tasks_of(actor).filter(project=project).order_by("finished", "sort_name", "id")
    page = page_of(request, tasks.prefetch_related(Prefetch("topics", topics_of(actor))))
    template = "tasks/list.html#card" if request.htmx else "tasks/list.html"
    embedded = request.htmx and "page" not in request.GET
    return render(request, template, {"project": project, "page": page, "embedded": embedded})


@firm_view(Permission.MANAGE_FIRM, FORM)
def create(request: FirmRequest, project_id: int) -> HttpResponse:
    project = find(projects_of(request.member), pk=project_id)
    form = TaskForm(posted(request), actor=request.member)
    if form.is_valid():
        with refusals_on(form):
            task = services.create_task(actor=request.member, project=project, **form.cleaned_data)
            return _changed(request, task, f"Added {task}.")
    context = {"form": form, "title": "New task", "action": "Add task"}
    return render_form(
        request, "components/confirm.html", {**context, "cancel_url": _list(request, project_id)}
    )


@firm_view(Permission.MANAGE_FIRM, FORM)
def edit(request: FirmRequest, task_id: int) -> HttpResponse:
    task = find(tasks_of(request.member), pk=task_id)
    form = TaskForm(posted(request), actor=request.member, task=task)
    if form.is_valid():
        with refusals_on(form):
            task = services.update_task(actor=request.member, task_id=task_id, **form.cleaned_data)
            return _changed(request, task, f"Saved {task}.")
    back = _list(request, task.project_id)
    context = {"form": form, "title": "Edit task", "action": "Save", "cancel_url": back}
    return render_form(request, "components/confirm.html", context)


@firm_view(Permission.MANAGE_FIRM, POST)
def set_finished(request: FirmRequest, task_id: int, finished: bool) -> HttpResponse:
    task = services.update_task(actor=request.member, task_id=task_id, finished=finished)
    return _changed(request, task, f"{'Finished' if finished else 'Reopened'} {task}.")


@firm_view(Permission.MANAGE_FIRM, FORM)
def delete(request: FirmRequest, task_id: int) -> HttpResponse:
    task = find(tasks_of(request.member), pk=task_id)
    if request.method == "POST":
        services.delete_task(actor=request.member, task_id=task_id)
        return _changed(request, task, f"Deleted {task}.")
    return confirm_deletion(request, task, _list(request, task.project_id))


def confirm_deletion(request: FirmRequest, item: Task | Topic, back: str) -> HttpResponse:
    services.check_unused(item)
    question = {"title": f"Delete {item}?", "message": "It has never been used.", "action": "Delete"}
    return render(request, "components/confirm.html", {**question, "danger": True, "cancel_url": back})


def _list(request: FirmRequest, project_id: int) -> str:
    return request.firm.url("tasks:list", project_id)


def _changed(request: FirmRequest, task: Task, message: str) -> HttpResponse:
    # A new page would lose the rates that are typed on the project's page and not yet saved.
    return done_in_place(request, _list(request, task.project_id), message, "tasks-changed")
