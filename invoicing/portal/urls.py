from django.urls import path

from invoicing.portal import views

app_name = "public_invoice"

urlpatterns = [
    path("", views.show, name="show"),
    path("time/", views.time, name="time"),
    path("pdf/", views.pdf, name="pdf"),
    path("logo.png", views.logo, name="logo"),
]
