from django.db.models import Count
from django.http import HttpResponse
from django.shortcuts import render

from invup.db.finding import find
from invup.roles import Permission
from invup.web.views import FORM, FirmRequest, done, firm_view, posted, refusals_on, render_form
from rates.directory.archive.views import listing
from rates.directory.tasks import services
from rates.directory.tasks.forms import NewTopicForm, TopicForm
from rates.directory.tasks.views import confirm_deletion
from rates.queries import topics_of


@firm_view(Permission.MANAGE_FIRM)
def topic_list(request: FirmRequest) -> HttpResponse:
    topics = topics_of(request.member).annotate(task_count=Count("tasks"))
    return render(request, "topics/list.html", listing(request, topics))


@firm_view(Permission.MANAGE_FIRM, FORM)
def create(request: FirmRequest) -> HttpResponse:
    form, back = NewTopicForm(posted(request)), request.firm.url("topics:list")
    if form.is_valid():
        with refusals_on(form):
            topic = services.create_topic(actor=request.member, **form.cleaned_data)
            return done(request, back, f"Added {topic}.")
    context = {"form": form, "title": "New topic", "action": "Add topic", "cancel_url": back}
    return render_form(request, "components/confirm.html", context)


@firm_view(Permission.MANAGE_FIRM, FORM)
def edit(request: FirmRequest, topic_id: int) -> HttpResponse:
    topic, back = find(topics_of(request.member), pk=topic_id), request.firm.url("topics:list")
    form = TopicForm(posted(request), initial={"name": topic.name, "archived": topic.archived})
    if form.is_valid():
        with refusals_on(form):
            topic = services.update_topic(actor=request.member, topic_id=topic_id, **form.cleaned_data)
            return done(request, back, f"Saved {topic}.")
    context = {"form": form, "title": "Edit topic", "action": "Save", "cancel_url": back}
    return render_form(request, "components/confirm.html", context)


@firm_view(Permission.MANAGE_FIRM, FORM)
def delete(request: FirmRequest, topic_id: int) -> HttpResponse:
    topic, back = find(topics_of(request.member), pk=topic_id), request.firm.url("topics:list")
    if request.method == "POST":
        services.delete_topic(actor=request.member, topic_id=topic_id)
        return done(request, back, f"Deleted {topic}.")
    return confirm_deletion(request, topic, back)
