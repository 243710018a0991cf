from django.urls import URLPattern, URLResolver, include, path

from invup.runtime.health import healthz

firm_pages: list[URLPattern | URLResolver] = [
    path("", include("rates.urls")),
    path("", include("timeentries.urls")),
    path("", include("invoicing.urls")),
    path("", include("reports.urls")),
]

urlpatterns = [
    path("healthz", healthz, name="healthz"),
    path("f/<slug:firm_slug>/", include(firm_pages)),
]
