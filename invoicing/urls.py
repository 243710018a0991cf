from django.urls import include, path

urlpatterns = [
    path("bill/", include("invoicing.wizard.urls")),
    path("invoices/", include("invoicing.invoices.urls")),
]
