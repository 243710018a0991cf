import pytest

from invup.runtime import environment
from tests.security.provider import CLIENT_ID, SECRET, running_provider


@pytest.fixture
def provider(settings, monkeypatch):
    with running_provider() as provider:
        values = {"ISSUER": f"{provider.issuer}/", "CLIENT_ID": CLIENT_ID, "CLIENT_SECRET": SECRET}
        for name, value in {**values, "NAME": "Example ID"}.items():
            monkeypatch.setenv(f"INVUP_OIDC_{name}", value)
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        settings.SOCIALACCOUNT_PROVIDERS = {"openid_connect": {"APPS": environment.openid_providers()}}
        yield provider
