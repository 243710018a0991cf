from django.urls import include, path

from invoicing.setup import views

_settings = [
    path("", views.edit_settings, name="edit"),
    path("logos/<int:logo_id>.png", views.show_logo, name="logo"),
    path("clients/<int:client_id>/", views.edit_client_terms, name="client"),
]
_taxes = [
    path("", views.list_taxes, name="list"),
    path("new/", views.edit_tax, name="create"),
    path("<int:tax_id>/", views.edit_tax, name="edit"),
]

urlpatterns = [
    path("settings/invoices/", include((_settings, "invoice_settings"))),
    path("taxes/", include((_taxes, "taxes"))),
]
