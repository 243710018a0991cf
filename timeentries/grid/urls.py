from django.urls import path

from timeentries.grid import services, views

app_name = "grid"
urlpatterns = [
    path("", views.show, name="show"),
    path("cell/", views.show_cell, name="cell"),
    path("save/", views.save_cell, name="save"),
    path("rows/add/", views.change_rows, {"service": services.add_row}, name="add_row"),
    path("rows/remove/", views.change_rows, {"service": services.remove_row}, name="remove_row"),
    path("rows/copy/", views.copy_rows, name="copy_rows"),
]
