from django.urls import include, path

urlpatterns = [
    path("settings/data/", include("reports.firm_data.urls")),
    path("overview/", include("reports.dashboard.urls")),
    path("leakage/", include("reports.leakage.urls")),
    path("", include("reports.budgets.urls")),
    path("", include("reports.deals.urls")),
    path("", include("reports.expenses.urls")),
    path("reports/", include("reports.tabs.urls")),
]
