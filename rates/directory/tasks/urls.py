from django.urls import path

from rates.directory.tasks import views

app_name = "tasks"
urlpatterns = [
    path("projects/<int:project_id>/tasks/", views.task_list, name="list"),
    path("projects/<int:project_id>/tasks/new/", views.create, name="create"),
    path("tasks/<int:task_id>/edit/", views.edit, name="edit"),
    path("tasks/<int:task_id>/finish/", views.set_finished, {"finished": True}, name="finish"),
    path("tasks/<int:task_id>/reopen/", views.set_finished, {"finished": False}, name="reopen"),
    path("tasks/<int:task_id>/delete/", views.delete, name="delete"),
]
