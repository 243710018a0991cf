from django.http import HttpResponse
from django.shortcuts import render

from invup.db.finding import find
from invup.notifications import services
from invup.notifications.queries import notifications_of
from invup.roles import Permission
from invup.web.views import POST, FirmRequest, done, firm_view, page_of


@firm_view(Permission.LOG_TIME)
def list_notifications(request: FirmRequest) -> HttpResponse:
    page = page_of(request, notifications_of(request.member))
    return render(request, "notifications/list.html", {"page": page})


@firm_view(Permission.LOG_TIME, POST)
def open_notification(request: FirmRequest, notification_id: int) -> HttpResponse:
    return done(
        request, services.open_notification(actor=request.member, notification_id=notification_id).path
    )


@firm_view(Permission.LOG_TIME, POST)
def mark_all_read(request: FirmRequest, notification_id: int) -> HttpResponse:
    newest = find(notifications_of(request.member), pk=notification_id)
    services.mark_all_read(actor=request.member, up_to_id=newest.pk)
    return done(request, request.firm.url("notifications:list"))
