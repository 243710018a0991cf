from django.urls import include, path

urlpatterns = [
    path("settings/data/", include("reports.firm_data.urls")),
    path("overview/", include("reports.dashboard.urls")),
    path("my-projects/", include("reports.managed.urls")),
    path("reports/tax/", include("reports.tax.urls")),
    path("leakage/", include("reports.leakage.urls")),
    path("", include("reports.planning.budgets.urls")),
    path("", include("reports.planning.deals.urls")),
    path("reports/", include("reports.pages.urls")),
]
