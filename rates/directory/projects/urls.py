from django.urls import path

from rates.directory.archive.views import archive_urls
from rates.directory.projects import views
from rates.queries import projects_of

app_name = "projects"
urlpatterns = [
    path("", views.project_list, name="list"),
    path("new/", views.create, name="create"),
    path("<int:project_id>/", views.show, name="show"),
    path("<int:project_id>/edit/", views.edit, name="edit"),
    path("<int:project_id>/days/", views.day_terms, name="days"),
    *archive_urls(projects_of, "project_id"),
]
