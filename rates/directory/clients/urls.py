from django.urls import path

from rates.directory.archive.views import archive_urls
from rates.directory.clients import views
from rates.queries import clients_of

app_name = "clients"
urlpatterns = [
    path("", views.client_list, name="list"),
    path("new/", views.create, name="create"),
    path("<int:client_id>/", views.show, name="show"),
    path("<int:client_id>/edit/", views.edit, name="edit"),
    *archive_urls(clients_of, "client_id"),
]
