"""Uses the recorded firm as a program or a browser would, with the secrets that the release gave out."""

from contextlib import contextmanager
from datetime import datetime

import time_machine
from django.apps import apps
from django.conf import global_settings, settings
from django.test import Client, override_settings

from invup import settings as product_settings


@contextmanager
def as_when_recorded(now):
    """The same clock, address and secret key, and a mail server that keeps what it is given."""
    with (
        time_machine.travel(datetime.fromisoformat(now), tick=False),
        override_settings(
            SECRET_KEY=apps.get_model("runtime.Installation").objects.get().secret_key,
            PASSWORD_HASHERS=getattr(product_settings, "PASSWORD_HASHERS", global_settings.PASSWORD_HASHERS),
            ALLOWED_HOSTS=["testserver"],
            BASE_URL="http://testserver",
            MAIL_CONFIGURED=True,
            EMAIL_BACKEND="django.core.mail.backends.locmem.EmailBackend",
        ),
    ):
        yield


class Visitor(Client):
    """The firm's owner, with an API token and a signed-in browser."""

    def __init__(self, keys):
        super().__init__(headers={"Authorization": f"Bearer {keys['token']}"})
        self.cookies[settings.SESSION_COOKIE_NAME] = keys["session"]
        self.keys = keys

    def call(self, method, path, headers=None, **body):
        send = getattr(self, method.lower())
        response = send(f"/api/v1/{path}", body, content_type="application/json", headers=headers)
        assert response.status_code < 300, (path, response.content)
        return response.json() if response.content else None

    def create(self, path, **body):
        return self.call("POST", path, **body)["id"]

    def listed(self, path):
        return self.call("GET", path, limit=1000)["items"]
