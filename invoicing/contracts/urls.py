from django.urls import include, path

from invoicing.contracts import action_views, edit_views, views

_one = [
    path("", views.show, name="show"),
    path("preview/", views.preview, name="preview"),
    path("edit/", edit_views.edit, name="edit"),
    path("rows/new/", edit_views.edit_row, name="add_row"),
    path("rows/<int:row_id>/", edit_views.edit_row, name="edit_row"),
    path("rows/<int:row_id>/up/", edit_views.move_row_up, name="move_row_up"),
    path("rows/<int:row_id>/remove/", edit_views.remove_row, name="remove_row"),
    path("pause/", action_views.pause, name="pause"),
    path("resume/", action_views.resume, name="resume"),
    path("end/", action_views.end, name="end"),
    path("delete/", action_views.delete, name="delete"),
    path("bill/", action_views.bill_now, name="bill_now"),
    path("runs/<int:run_id>/bill/", action_views.bill_again, name="bill_again"),
]

app_name = "contracts"
urlpatterns = [
    path("", views.list_contracts, name="list"),
    path("clients/<int:client_id>/", views.of_client, name="of_client"),
    path("clients/<int:client_id>/new/", edit_views.create, name="create"),
    path("clients/<int:client_id>/archive/", action_views.end_and_archive, name="end_and_archive"),
    path("<int:contract_id>/", include(_one)),
]
