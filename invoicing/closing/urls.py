from django.urls import path

from invoicing.closing import views

app_name = "closing"
urlpatterns = [
    path("", views.show, name="show"),
    path("close/", views.close, name="close"),
    path("<int:closed_month_id>/reopen/", views.reopen, name="reopen"),
]
