from django.urls import include, path

from invoicing.pages import sending_views

_sending = [
    path("send/", sending_views.send, name="send"),
    path("mail/", sending_views.progress, name="progress"),
    path("mail/<int:delivery_id>/retry/", sending_views.retry, name="retry"),
    path("link/", sending_views.share, name="share"),
    path("link/revoke/", sending_views.revoke, name="revoke"),
]

urlpatterns = [
    path("invoices/<int:invoice_id>/", include((_sending, "sending"))),
    path(
        "settings/reminders/", include(([path("", sending_views.edit_reminders, name="edit")], "reminders"))
    ),
]
