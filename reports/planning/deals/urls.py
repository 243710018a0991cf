from django.urls import path

from reports.planning.deals import views

app_name = "deals"
urlpatterns = [
    path("clients/<int:client_id>/deals/", views.deal_list, name="list"),
    path("clients/<int:client_id>/deals/new/", views.create, name="create"),
    path("deals/<int:deal_id>/", views.edit, name="edit"),
    path("deals/<int:deal_id>/win/", views.win, name="win"),
    path("deals/<int:deal_id>/lose/", views.lose, name="lose"),
    path("deals/<int:deal_id>/reopen/", views.reopen, name="reopen"),
    path("deals/<int:deal_id>/delete/", views.delete, name="delete"),
]
