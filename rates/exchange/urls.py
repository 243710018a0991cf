from django.urls import path

from rates.exchange import views

app_name = "exchange"
urlpatterns = [
    path("", views.list_rates, name="list"),
    path("new/", views.set_rate, name="set"),
    path("upload/", views.upload, name="upload"),
    path("<int:exchange_rate_id>/delete/", views.delete, name="delete"),
]
