from django.urls import path

from timeentries.imports import views

app_name = "imports"
urlpatterns = [
    path("", views.list_imports, name="list"),
    path("<int:import_id>/", views.show_import, name="show"),
    path("<int:import_id>/discard/", views.discard_import, name="discard"),
]
