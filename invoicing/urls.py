from django.urls import include, path

urlpatterns = [
    path("bill/", include("invoicing.wizard.urls")),
    path("rates/re-rate/", include("invoicing.rate_effect.urls")),
    path("rates/rises/", include("invoicing.rate_rises.urls")),
    path("", include("invoicing.fees.urls")),
    path("books/", include("invoicing.verify.urls")),
    path("books/months/", include("invoicing.closing.urls")),
    path("bill/month-end/", include("invoicing.month_end.urls")),
    path("bank/", include("invoicing.bank.urls")),
    path("contracts/", include("invoicing.contracts.urls")),
    path("settings/billing/", include("invoicing.contracts.product_urls")),
    path("invoices/", include("invoicing.pages.urls")),
    path("reviews/", include("invoicing.review.urls")),
    path("invoices/<int:invoice_id>/", include("invoicing.documents.urls")),
    path("invoices/<int:invoice_id>/credit/", include("invoicing.credits.urls")),
    path("", include("invoicing.pages.sending_urls")),
    path("invoices/", include("invoicing.payments.urls")),
    path("", include("invoicing.account.urls")),
    path("invoices/export/", include("invoicing.exports.urls")),
    path("settings/cards/", include("invoicing.cards.urls")),
    path("", include("invoicing.setup.urls")),
]
