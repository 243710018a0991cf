from django.urls import path

from reports.firm_data import views

app_name = "firm_data"
urlpatterns = [
    path("", views.show, name="show"),
    path("export/", views.export, name="export"),
    path("close/", views.close, name="close"),
]
