from django.urls import path, re_path

from invoicing.payments import report_views, statement_mail_views, views

app_name = "payments"
urlpatterns = [
    path("<int:invoice_id>/payments/new/", views.record, name="record"),
    path("<int:invoice_id>/payments/refund/", views.record, {"refund": True}, name="refund"),
    path("<int:invoice_id>/payments/<int:payment_id>/reverse/", views.reverse, name="reverse"),
    path("ageing/", report_views.ageing, name="ageing"),
    re_path(r"^ageing\.(?P<kind>csv|xlsx)$", report_views.ageing, name="ageing_file"),
    path("ageing/invoices/", report_views.aged_invoices, name="aged_invoices"),
    path("statements/<int:client_id>/", report_views.statement, name="statement"),
    path("statements/<int:client_id>/send/", statement_mail_views.send, name="send_statement"),
    path("statements/<int:client_id>/mail/", statement_mail_views.mailed, name="mailed_statements"),
    path(
        "statements/<int:client_id>/mail/<int:delivery_id>/retry/",
        statement_mail_views.retry,
        name="retry_statement",
    ),
    path("statements/mailed/<int:statement_id>/", statement_mail_views.pdf, name="mailed_statement"),
]
