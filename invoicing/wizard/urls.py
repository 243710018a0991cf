from django.urls import path

from invoicing.wizard import views

app_name = "wizard"
urlpatterns = [
    path("", views.choose_client, name="clients"),
    path("<int:client_id>/", views.review, name="review"),
]
