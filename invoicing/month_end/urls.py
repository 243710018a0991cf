from django.urls import path

from invoicing.month_end import views

app_name = "month_end"
urlpatterns = [path("", views.show, name="show")]
