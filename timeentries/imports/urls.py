from django.urls import path

from timeentries.imports import views

app_name = "imports"
urlpatterns = [
    path("", views.list_imports, name="list"),
    path("<int:import_id>/", views.show_import, name="show"),
    path("<int:import_id>/progress/", views.show_progress, name="progress"),
    path("<int:import_id>/undo/", views.undo_import, name="undo"),
    path("<int:import_id>/discard/", views.discard_import, name="discard"),
]
