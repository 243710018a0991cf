from django.urls import path

from invoicing.portal import paying, views

app_name = "public_invoice"

urlpatterns = [
    path("", views.show, name="show"),
    path("time/", views.time, name="time"),
    path("pdf/", views.pdf, name="pdf"),
    path("pay/", paying.pay, name="pay"),
    path("paid/<uuid:key>/", paying.come_back, name="paid"),
    path("logo.png", views.logo, name="logo"),
]
