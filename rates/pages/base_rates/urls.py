from django.urls import path

from rates.pages.base_rates import views

app_name = "member_rates"
urlpatterns = [path("<int:member_id>/rates/", views.member_panel, name="panel")]
