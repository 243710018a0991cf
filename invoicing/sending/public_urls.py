from django.urls import path

from invoicing.sending import public_views

app_name = "public_invoice"

urlpatterns = [
    path("", public_views.show, name="show"),
    path("time/", public_views.time, name="time"),
    path("pdf/", public_views.pdf, name="pdf"),
    path("logo.png", public_views.logo, name="logo"),
]
