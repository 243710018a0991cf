from django.urls import path

from reports.managed import views

app_name = "managed"
urlpatterns = [
    path("", views.project_list, name="list"),
    path("<int:project_id>/", views.show, name="show"),
]
