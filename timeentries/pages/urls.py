from django.urls import path

from timeentries.pages import bulk, reading, writing

app_name = "time"
urlpatterns = [
    path("", reading.list_entries, name="list"),
    path("log/", writing.log, name="log"),
    path("preview/", writing.preview, name="preview"),
    path("tasks/", writing.tasks, name="tasks"),
    path("edit/", bulk.edit, name="bulk_edit"),
    path("delete/", bulk.delete, name="bulk_delete"),
    path("<int:entry_id>/", reading.show_entry, name="entry"),
    path("<int:entry_id>/edit/", writing.edit, name="edit"),
    path("<int:entry_id>/delete/", writing.delete, name="delete"),
]
