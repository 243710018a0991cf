from django.urls import URLPattern, URLResolver, include, path

from invup.firm_admin import urls as firms
from invup.firm_admin.views import home, start
from invup.runtime.health import healthz
from invup.sign_in.joining import join
from invup.web.background import show_session

firm_pages: list[URLPattern | URLResolver] = [
    path("", home, name="home"),
    path("settings/", include((firms.settings_pages, "settings"))),
    path("members/", include("invup.members.urls")),
    path("me/", include("invup.members.preferences")),
    path("tokens/", include("invup.tokens.urls")),
    path("notifications/", include("invup.inbox.urls")),
    path("audit/", include("invup.audit.urls")),
    path("", include("rates.urls")),
    path("", include("timeentries.urls")),
    path("", include("invoicing.urls")),
    path("", include("reports.urls")),
]

urlpatterns = [
    path("", start, name="start"),
    path("account/session/", show_session, name="session"),
    path("account/", include("invup.sign_in.urls")),
    path("firms/", include((firms.account_pages, "firms"))),
    path("join/<slug:firm_slug>/<slug:token>/", join, name="join"),
    path("i/<slug:firm_slug>/<slug:token>/", include("invoicing.portal.urls")),
    path("stripe/<slug:firm_slug>/", include("invoicing.cards.webhook")),
    path("api/v1/", include("invup.api.urls")),
    path("healthz", healthz, name="healthz"),
    path("f/<slug:firm_slug>/", include(firm_pages)),
]
