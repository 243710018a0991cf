from django.urls import path

from timeentries.calendars import views

app_name = "calendars"
urlpatterns = [
    path("", views.meetings, name="meetings"),
    path("upload/", views.upload, name="upload"),
    path("remove/", views.remove, name="remove"),
]
