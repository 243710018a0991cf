"""A manager can have any role, so `access` decides who sees what."""

from typing import Any

from django.contrib import messages
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import render
from django_htmx.http import HttpResponseClientRefresh

from invoicing.invoices.approval import fingerprint_of, project_ids_on, why_not_approved
from invoicing.invoices.models import Link
from invoicing.invoices.review_models import ReviewState
from invoicing.review import entries, queries, services
from invoicing.review.access import drafts_to_review, part_of
from invoicing.review.forms import CommentForm, EntryReviewForm, SendForm
from invup.refusals import Unconfirmed
from invup.roles import Permission
from invup.text import formats
from invup.text.durations import format_duration
from invup.web.forms import ConfirmableForm
from invup.web.views import (
    FORM,
    POST,
    FirmRequest,
    confirmed,
    done,
    firm_view,
    page_of,
    posted,
    refusals_on,
    render_form,
)
from rates.queries import managers_of
from timeentries.rules import doubts

ENTRIES_PER_PAGE = 100
HELD = "Held for a later invoice."


@firm_view(Permission.LOG_TIME)
def list_drafts(request: FirmRequest) -> HttpResponse:
    drafts = queries.drafts_with_own_state(request.member)
    return render(request, "reviews/list.html", {"page": page_of(request, drafts)})


@firm_view(Permission.LOG_TIME)
def waiting(request: FirmRequest) -> HttpResponse:
    """A card for My projects."""
    drafts = queries.drafts_with_own_state(request.member)
    asked = drafts.filter(own_state__in=[ReviewState.WAITING, ReviewState.WITHDRAWN])
    return render(request, "reviews/waiting.html", {"drafts": asked, "has_drafts": drafts.exists()})


@firm_view(Permission.LOG_TIME)
def show(request: FirmRequest, invoice_id: int) -> HttpResponse:
    part = part_of(request.member, invoice_id)
    # Read first, so that a change that slips in while the page is drawn cannot be approved unseen.
    fingerprint = fingerprint_of(part.invoice) if part.managed_ids else ""
    invoice, summary = part.invoice, queries.summary_of(part)
    page = page_of(request, queries.entries_in(part), ENTRIES_PER_PAGE)
    with_time = set(part.links.values_list("line", flat=True))
    items = queries.items_by_line(part)
    reviews = list(queries.reviews_seen_by(request.member, part))
    has_approved = any(
        each.manager == request.member
        and each.state == ReviewState.APPROVED
        and part.managed_ids <= set(each.project_ids)
        for each in reviews
    )
    context = {
        "invoice": invoice,
        "part": part,
        "summary": summary,
        "write_down": part.shows_money and summary.write_down,
        "page": page,
        "rows": [(summary.lines.get(link.line_id), link) for link in page],
        "other_lines": [(line, items[pk]) for pk, line in summary.lines.items() if pk not in with_time],
        "comments": part.comments,
        "reviews": reviews,
        "fingerprint": fingerprint,
        "can_approve": invoice.is_draft and part.managed_ids and not has_approved,
        "can_send": invoice.is_draft
        and part.is_whole
        and managers_of(request.firm, project_ids_on(invoice)).exists(),
        "obstacle": invoice.is_draft and part.is_whole and why_not_approved(invoice),
    }
    return render(request, "reviews/show.html", context)


@firm_view(Permission.LOG_TIME, FORM)
def edit_entry(request: FirmRequest, invoice_id: int, entry_id: int) -> HttpResponse:
    part = part_of(request.member, invoice_id)
    link = entries.link_in(part, entry_id)
    form = EntryReviewForm(posted(request), link=link, shows_money=part.shows_money)
    if form.is_valid():
        with refusals_on(form), transaction.atomic():
            values, is_sure = form.cleaned_data, confirmed(request)
            saved = entries.review_entry(
                actor=request.member,
                invoice_id=invoice_id,
                entry_id=entry_id,
                replace_figures=is_sure,
                **values,
            )
            is_retyped = values.get("seconds", link.seconds) != link.seconds
            if is_retyped and not is_sure and (doubt := _doubt_about_time(form, link)):
                raise Unconfirmed(doubt)
            is_rounded = is_retyped and saved.seconds != values["seconds"]
            rounded = f"Saved. With rounding, it bills {format_duration(saved.seconds)} h."
            return _done_in_list(request, invoice_id, rounded if is_rounded else "Saved.")
    return _dialog(request, invoice_id, "reviews/entry.html", form=form, link=link, title=_title(link))


@firm_view(Permission.LOG_TIME, FORM)
def hold_entry(request: FirmRequest, invoice_id: int, entry_id: int) -> HttpResponse:
    link = entries.link_in(part_of(request.member, invoice_id), entry_id)
    form = ConfirmableForm(posted(request))
    if form.is_valid():
        with refusals_on(form):
            entries.hold_entry(
                actor=request.member,
                invoice_id=invoice_id,
                entry_id=entry_id,
                replace_figures=confirmed(request),
            )
            if drafts_to_review(request.member).filter(pk=invoice_id).exists():
                return _done_in_list(request, invoice_id, HELD)
            return done(request, request.firm.url("reviews:list"), HELD)
    message = (
        f"{_title(link)} leaves this draft and is unbilled again. "
        "A later invoice offers it as it was worked and written."
    )
    return _dialog(request, invoice_id, form=form, title="Hold this entry?", message=message, action="Hold")


@firm_view(Permission.INVOICE, FORM)
def send(request: FirmRequest, invoice_id: int) -> HttpResponse:
    invoice = part_of(request.member, invoice_id).invoice
    form = SendForm(posted(request), managers=managers_of(request.firm, project_ids_on(invoice)))
    if form.is_valid():
        with refusals_on(form):
            ids = [manager.pk for manager in form.cleaned_data["manager_ids"]]
            services.send_for_review(actor=request.member, invoice_id=invoice_id, manager_ids=ids)
            return done(request, _back(request, invoice_id), "Sent for review.")
    message = "A manager can edit, comment on and approve the work of their own projects."
    return _dialog(request, invoice_id, form=form, title="Send for review", message=message, action="Send")


@firm_view(Permission.LOG_TIME, POST)
def approve(request: FirmRequest, invoice_id: int) -> HttpResponse:
    fingerprint = request.POST.get("fingerprint")
    try:
        services.approve_draft(actor=request.member, invoice_id=invoice_id, fingerprint=fingerprint)
    except services.DraftChanged as refusal:
        messages.warning(request, refusal.message)
        return done(request, _back(request, invoice_id))
    return done(request, _back(request, invoice_id), "Approved.")


@firm_view(Permission.LOG_TIME, FORM)
def comment(request: FirmRequest, invoice_id: int) -> HttpResponse:
    part, form = part_of(request.member, invoice_id), CommentForm(posted(request))
    if form.is_valid():
        with refusals_on(form):
            services.add_comment(actor=request.member, invoice_id=invoice_id, **form.cleaned_data)
            return done(request, _back(request, invoice_id))
    readers = "Every manager of this draft can" if part.is_whole else "Those who work with invoices can"
    message = f"{readers} read it. The client never sees it."
    return _dialog(
        request, invoice_id, form=form, title="Add a comment", message=message, action="Add comment"
    )


def _doubt_about_time(form: EntryReviewForm, link: Link) -> str:
    """A bare 12 is twelve hours, though whoever cuts 0:24 in half means minutes."""
    if asked := doubts.about_typing(form.typed_duration):
        return " ".join(asked)
    assert link.entry is not None
    typed, worked = form.cleaned_data["seconds"], link.entry.seconds
    if typed <= 2 * max(worked, link.seconds):
        return ""
    return f"That bills {format_duration(typed)} h, though {format_duration(worked)} h was worked."


def _title(link: Link) -> str:
    return f"{link.member_name}'s entry of {formats.day(link.date)}"


def _back(request: FirmRequest, invoice_id: int) -> str:
    page = request.GET.get("page", "")
    return request.firm.url("reviews:show", invoice_id, **({"page": page} if page.isdecimal() else {}))


def _done_in_list(request: FirmRequest, invoice_id: int, message: str) -> HttpResponse:
    """From a dialog the page is reloaded, which keeps the reviewer's place in a long list."""
    response = done(request, _back(request, invoice_id), message)
    return HttpResponseClientRefresh() if request.htmx and request.htmx.target == "dialog" else response


def _dialog(
    request: FirmRequest, invoice_id: int, template: str = "components/confirm.html", **context: Any
) -> HttpResponse:
    return render_form(request, template, context | {"cancel_url": _back(request, invoice_id)})
