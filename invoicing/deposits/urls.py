from django.urls import path

from invoicing.deposits import views

app_name = "deposits"
urlpatterns = [
    path("invoices/deposit/", views.start, name="start"),
    path("clients/<int:client_id>/deposit/", views.for_client, name="for_client"),
    path("projects/<int:project_id>/deposit/", views.for_project, name="for_project"),
    path("invoices/<int:invoice_id>/deposits/<int:deposit_id>/", views.deduct, name="deduct"),
]
