from django.urls import path

from reports.leakage import views

app_name = "leakage"
urlpatterns = [
    path("", views.show, name="show"),
    path("below-cost/", views.below_cost, name="below_cost"),
]
