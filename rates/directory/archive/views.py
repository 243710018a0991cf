"""The lists of clients, projects and services, and the ways on and off them."""

from collections.abc import Callable
from typing import Any

from django import forms
from django.db.models import Q, QuerySet
from django.http import HttpResponse
from django.shortcuts import render
from django.urls import URLPattern, path

from invup.columns import NAME_LENGTH
from invup.db.finding import find
from invup.models import Member
from invup.roles import Permission
from invup.text.strings import count_of, sort_key
from invup.web.views import FORM, POST, FirmRequest, done, firm_view, page_of
from rates.directory.archive import services
from rates.models import Client
from rates.records import Record, is_used

Records = Callable[[Member], QuerySet[Any]]


class SearchForm(forms.Form):
    q = forms.CharField(
        label="Search",
        required=False,
        max_length=NAME_LENGTH,
        widget=forms.SearchInput({"placeholder": "Name"}),
    )


def listing(request: FirmRequest, records: QuerySet[Any], also_by: str | None = None) -> dict[str, Any]:
    """The context of `rates/records.html`. A search can also match the name of the relation `also_by`."""
    search = SearchForm(request.GET)
    archived = "archived" in request.GET
    found = records.filter(archived=archived)
    if not search.is_valid():
        found = found.none()
    elif text := search.cleaned_data["q"]:
        by_relation = Q(**{f"{also_by}__sort_name__contains": sort_key(text)}) if also_by else Q()
        found = found.filter(Q(sort_name__contains=sort_key(text)) | by_relation)
    page = page_of(request, found)
    return {"search": search, "archived": archived, "page": page, "has_any": bool(page) or records.exists()}


def archive_urls(records: Records, id_name: str) -> list[URLPattern]:
    def route(view: Any, name: str) -> URLPattern:
        return path(f"<int:{id_name}>/{name}/", view, {"records": records}, name=name)

    return [route(archive, "archive"), route(restore, "restore"), route(delete, "delete")]


@firm_view(Permission.MANAGE_FIRM, FORM)
def archive(request: FirmRequest, records: Records, **ids: int) -> HttpResponse:
    item = _find(request, records, ids)
    if request.method == "POST":
        services.archive_record(actor=request.member, item=item)
        return done(request, _url(request, item, "list"), f"Archived {item}.")
    message = "No more time can be logged on it. Its time can still be billed, and it can be restored."
    if isinstance(item, Client):
        projects = count_of(item.projects.filter(archived=False).count(), "active project")
        message = f"Also archives its {projects}. Its time can still be billed, and it can be restored."
        return _confirm(request, item, "Archive", message, template="rates/archive_client.html")
    return _confirm(request, item, "Archive", message)


@firm_view(Permission.MANAGE_FIRM, POST)
def restore(request: FirmRequest, records: Records, **ids: int) -> HttpResponse:
    item = _find(request, records, ids)
    services.restore_record(actor=request.member, item=item, with_projects="with_projects" in request.POST)
    message = f"Restored {item}."
    if isinstance(item, Client) and (left := item.projects.filter(archived=True).count()):
        message += f" It still has {count_of(left, 'archived project')}. Open a project to restore it."
    return done(request, _url(request, item, "show", item.pk), message)


@firm_view(Permission.MANAGE_FIRM, FORM)
def delete(request: FirmRequest, records: Records, **ids: int) -> HttpResponse:
    item = _find(request, records, ids)
    if request.method == "POST":
        services.delete_record(actor=request.member, item=item)
        return done(request, _url(request, item, "list"), f"Deleted {item}.")
    if is_used(item):
        context = {"item": item, "archive_url": _url(request, item, "archive", item.pk)}
        return render(request, "rates/in_use.html", context)
    message = f"It has never been used. Deletes it and its {count_of(item.rates.count(), 'rate')} for good."
    return _confirm(request, item, "Delete", message, danger=True)


def _find(request: FirmRequest, records: Records, ids: dict[str, int]) -> Record:
    (pk,) = ids.values()
    return find(records(request.member), pk=pk)


def _url(request: FirmRequest, item: Record, page: str, *args: int) -> str:
    return request.firm.url(f"{item._meta.model_name}s:{page}", *args)


def _confirm(
    request: FirmRequest,
    item: Record,
    action: str,
    message: str,
    *,
    danger: bool = False,
    template: str = "components/confirm.html",
) -> HttpResponse:
    context = {
        "item": item,
        "title": f"{action} {item}?",
        "message": message,
        "action": action,
        "danger": danger,
        "cancel_url": _url(request, item, "show", item.pk),
    }
    return render(request, template, context)
