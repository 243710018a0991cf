from django.urls import path

from timeentries.timers import views

app_name = "timers"
urlpatterns = [
    path("", views.show, name="show"),
    path("start/", views.start, name="start"),
    path("start/from-time-page/", views.start_from_time_page, name="start_from_time_page"),
    path("restart/", views.restart, name="restart"),
    path("restart/<int:entry_id>/", views.restart, name="continue"),
    path("<int:timer_id>/", views.edit, name="edit"),
    path("<int:timer_id>/stop/", views.stop, name="stop"),
    path("<int:timer_id>/discard/", views.discard, name="discard"),
]
