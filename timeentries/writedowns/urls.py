from django.urls import path

from timeentries.writedowns import views

app_name = "writedowns"
urlpatterns = [path("", views.edit, name="edit")]
