from django.apps import AppConfig


class InvupConfig(AppConfig):
    name = "invup"

    def ready(self) -> None:
        from invup.db import lookups  # noqa: F401
