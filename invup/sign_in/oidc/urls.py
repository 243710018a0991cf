from django.urls import path

from invup.sign_in.oidc import views
from invup.sign_in.oidc.provider import PROVIDER_ID

urlpatterns = [
    path("", views.sign_in, name="oidc_sign_in"),
    path("connect/", views.connect, name="oidc_connect"),
    path("disconnect/", views.disconnect, name="oidc_disconnect"),
    path("callback/", views.callback, {"provider_id": PROVIDER_ID}, name="openid_connect_callback"),
]
