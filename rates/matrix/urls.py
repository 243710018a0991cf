from django.urls import path

from rates.matrix import views
from rates.standing.views import firm_rate

app_name = "rates"
urlpatterns = [
    path("", views.rate_list, name="list"),
    path("new/", views.create, name="create"),
    path("firm/", firm_rate, name="firm"),
    path("explain/", views.explain, name="explain"),
    path("<int:rate_id>/", views.edit, name="edit"),
    path("<int:rate_id>/delete/", views.delete, name="delete"),
]
