from django.urls import path

from rates.pages.base_rates.views import firm_rate
from rates.pages.matrix import views

app_name = "rates"
urlpatterns = [
    path("", views.rate_list, name="list"),
    path("new/", views.create, name="create"),
    path("firm/", firm_rate, name="firm"),
    path("explain/", views.explain, name="explain"),
    path("<int:rate_id>/", views.edit, name="edit"),
    path("<int:rate_id>/delete/", views.delete, name="delete"),
]
