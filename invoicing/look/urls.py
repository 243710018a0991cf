from django.urls import path

from invoicing.look import views

app_name = "look"
urlpatterns = [
    path("", views.edit, name="edit"),
    path("preview/", views.preview, name="preview"),
]
