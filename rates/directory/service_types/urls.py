from django.urls import path

from rates.directory.archive.views import archive_urls
from rates.directory.service_types import views
from rates.queries import services_of

app_name = "services"
urlpatterns = [
    path("", views.service_list, name="list"),
    path("new/", views.create, name="create"),
    path("<int:service_id>/", views.show, name="show"),
    *archive_urls(services_of, "service_id"),
]
