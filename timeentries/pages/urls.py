from django.urls import path

from timeentries.pages import bulk_views, edit_views, list_views

app_name = "time"
urlpatterns = [
    path("", list_views.list_entries, name="list"),
    path("log/", edit_views.log, name="log"),
    path("preview/", edit_views.preview, name="preview"),
    path("tasks/", edit_views.tasks, name="tasks"),
    path("edit/", bulk_views.edit, name="bulk_edit"),
    path("delete/", bulk_views.delete, name="bulk_delete"),
    path("<int:entry_id>/", list_views.show_entry, name="entry"),
    path("<int:entry_id>/edit/", edit_views.edit, name="edit"),
    path("<int:entry_id>/delete/", edit_views.delete, name="delete"),
]
