from django.urls import URLPattern, URLResolver, include, path

from invup.firms import urls as firms
from invup.firms.views import home, start
from invup.members.joining import join
from invup.runtime.health import healthz

firm_pages: list[URLPattern | URLResolver] = [
    path("", home, name="home"),
    path("settings/", include((firms.settings_pages, "settings"))),
    path("members/", include("invup.members.urls")),
    path("me/", include("invup.members.preferences")),
    path("tokens/", include("invup.tokens.urls")),
    path("notifications/", include("invup.notifications.urls")),
    path("audit/", include("invup.audit.urls")),
    path("", include("rates.urls")),
    path("", include("timeentries.urls")),
    path("", include("invoicing.urls")),
    path("", include("reports.urls")),
]

urlpatterns = [
    path("", start, name="start"),
    path("account/", include("invup.accounts.urls")),
    path("firms/", include((firms.account_pages, "firms"))),
    path("join/<slug:firm_slug>/<slug:token>/", join, name="join"),
    path("i/<slug:firm_slug>/<slug:token>/", include("invoicing.sending.public_urls")),
    path("api/v1/", include("invup.api.urls")),
    path("healthz", healthz, name="healthz"),
    path("f/<slug:firm_slug>/", include(firm_pages)),
]
