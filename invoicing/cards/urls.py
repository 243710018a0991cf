from django.urls import path

from invoicing.cards import views

app_name = "cards"

urlpatterns = [
    path("", views.edit_keys, name="settings"),
    path("switch/", views.switch, name="switch"),
    path("remove/", views.remove, name="remove"),
]
