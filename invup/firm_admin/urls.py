from django.urls import path

from invup.firm_admin import settings_views, views

account_pages = [
    path("", views.list_firms, name="list"),
    path("new/", views.create, name="create"),
    path("switcher/", views.switcher, name="switcher"),
]

settings_pages = [
    path("", settings_views.firm_settings, name="firm"),
    path("rates/", settings_views.rate_settings, name="rates"),
    path("security/", settings_views.security_settings, name="security"),
]
