from django.urls import path

from invup.inbox import views

app_name = "notifications"
urlpatterns = [
    path("", views.list_notifications, name="list"),
    path("<int:notification_id>/open/", views.open_notification, name="open"),
    path("<int:notification_id>/read-up-to/", views.mark_all_read, name="read_up_to"),
]
