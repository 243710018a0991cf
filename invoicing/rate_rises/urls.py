from django.urls import path

from invoicing.rate_rises import views

app_name = "rises"
urlpatterns = [
    path("", views.rise_list, name="list"),
    path("new/", views.create, name="create"),
    path("<int:rise_id>/take-back/", views.take_back, name="take_back"),
]
