from django.urls import include, path

from invoicing.sending import views

_sending = [
    path("send/", views.send, name="send"),
    path("mail/", views.progress, name="progress"),
    path("mail/<int:delivery_id>/retry/", views.retry, name="retry"),
    path("link/", views.share, name="share"),
    path("link/revoke/", views.revoke, name="revoke"),
]

urlpatterns = [
    path("invoices/<int:invoice_id>/", include((_sending, "sending"))),
    path("settings/reminders/", include(([path("", views.edit_reminders, name="edit")], "reminders"))),
]
