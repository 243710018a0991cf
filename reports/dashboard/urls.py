from django.urls import path

from reports.dashboard import views

app_name = "dashboard"
urlpatterns = [path("", views.show, name="show")]
