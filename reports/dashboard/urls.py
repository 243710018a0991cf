from django.urls import path

from reports.dashboard import views

app_name = "dashboard"
urlpatterns = [
    path("", views.show, name="show"),
    path("utilisation/", views.utilisation, name="utilisation"),
    path("margin/", views.margin, name="margin"),
]
