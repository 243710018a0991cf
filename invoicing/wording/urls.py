from django.urls import path

from invoicing.wording import views

app_name = "wording"
urlpatterns = [path("", views.edit, name="edit")]
