from django.urls import path

from invoicing.account import invoice_views, views

app_name = "remittances"
urlpatterns = [
    path("payments/", views.list_remittances, name="list"),
    path("payments/new/", views.record, name="record"),
    path("payments/<int:remittance_id>/", views.show, name="show"),
    path("payments/<int:remittance_id>/apply/", views.allocate, name="allocate"),
    path("payments/<int:remittance_id>/refund/", views.refund, name="refund"),
    path("payments/<int:remittance_id>/reverse/", views.reverse, name="reverse"),
    path("invoices/<int:invoice_id>/payments/from-account/", invoice_views.apply, name="apply"),
    path("invoices/<int:invoice_id>/payments/to-account/", invoice_views.move, name="move"),
    path("invoices/<int:invoice_id>/write-offs/new/", invoice_views.write_off, name="write_off"),
    path(
        "invoices/<int:invoice_id>/write-offs/<int:write_off_id>/reverse/",
        invoice_views.reverse_write_off,
        name="reverse_write_off",
    ),
]
