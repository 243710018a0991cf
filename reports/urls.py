from django.urls import include, path

urlpatterns = [path("overview/", include("reports.dashboard.urls"))]
