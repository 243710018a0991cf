from django.urls import path

from invoicing.contacts import views

app_name = "contacts"
urlpatterns = [
    path("", views.of_client, name="of_client"),
    path("new/", views.create, name="create"),
    path("<int:contact_id>/", views.edit, name="edit"),
    path("<int:contact_id>/remove/", views.delete, name="delete"),
]
