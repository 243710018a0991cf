"""The operator's OpenID Connect provider."""

from django.conf import settings

PROVIDER_ID = "oidc"


def provider_name() -> str:
    """Empty when there is none."""
    apps = settings.SOCIALACCOUNT_PROVIDERS["openid_connect"]["APPS"]
    return apps[0]["name"] if apps else ""
