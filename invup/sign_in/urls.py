"""The django-allauth pages that Invup uses, under the names that allauth expects."""

from allauth.account import views as allauth
from django.urls import include, path, re_path

from invup.sign_in import views

urlpatterns = [
    path("login/", views.SignIn.as_view(), name="account_login"),
    path("logout/", allauth.logout, name="account_logout"),
    path("signup/", views.SignUp.as_view(), name="account_signup"),
    path("inactive/", allauth.account_inactive, name="account_inactive"),
    path("security/", views.Security.as_view(), name="mfa_index"),
    path("confirm/", views.ConfirmByPassword.as_view(), name="account_reauthenticate"),
    path("two-factor/", include("invup.sign_in.two_factor.urls")),
    path("oidc/", include("invup.sign_in.oidc.urls")),
    path("password/change/", views.ChangePassword.as_view(), name="account_change_password"),
    path("password/set/", views.SetPassword.as_view(), name="account_set_password"),
    path("password/reset/", views.AskForReset.as_view(), name="account_reset_password"),
    path("password/reset/sent/", allauth.password_reset_done, name="account_reset_password_done"),
    re_path(
        r"^password/reset/(?P<uidb36>[0-9A-Za-z]{1,13})-(?P<key>[0-9A-Za-z-]+)/$",
        views.ChoosePassword.as_view(success_url="/"),
        name="account_reset_password_from_key",
    ),
]
