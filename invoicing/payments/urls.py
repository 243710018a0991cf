from django.urls import path

from invoicing.payments import report_views, views

app_name = "payments"
urlpatterns = [
    path("<int:invoice_id>/payments/new/", views.record, name="record"),
    path("<int:invoice_id>/payments/refund/", views.record, {"refund": True}, name="refund"),
    path("<int:invoice_id>/payments/<int:payment_id>/reverse/", views.reverse, name="reverse"),
    path("ageing/", report_views.ageing, name="ageing"),
    path("ageing/invoices/", report_views.aged_invoices, name="aged_invoices"),
    path("statements/<int:client_id>/", report_views.statement, name="statement"),
]
