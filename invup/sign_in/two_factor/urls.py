from allauth.mfa.recovery_codes import views as recovery
from django.urls import path

from invup.sign_in.two_factor import views

urlpatterns = [
    path("code/", views.AskForCode.as_view(), name="mfa_authenticate"),
    path("confirm/", views.ConfirmByCode.as_view(), name="mfa_reauthenticate"),
    path("on/", views.TurnOn.as_view(), name="mfa_activate_totp"),
    path("off/", views.TurnOff.as_view(), name="mfa_deactivate_totp"),
    path("recovery/", recovery.view_recovery_codes, name="mfa_view_recovery_codes"),
    path("recovery/new/", recovery.generate_recovery_codes, name="mfa_generate_recovery_codes"),
    path("recovery/download/", recovery.download_recovery_codes, name="mfa_download_recovery_codes"),
]
