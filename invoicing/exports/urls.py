from django.urls import path

from invoicing.exports import views

app_name = "exports"
urlpatterns = [
    path("", views.choose, name="choose"),
    path("download/", views.download, name="download"),
]
