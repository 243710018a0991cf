from importlib import import_module
from pathlib import Path

from django.apps import AppConfig


class TimeEntriesConfig(AppConfig):
    name = "timeentries"

    def import_models(self) -> None:
        """The sub-packages' models refer to entries, so `models.py` cannot import them."""
        super().import_models()
        for module in sorted(Path(self.path).glob("*/models.py")):
            import_module(f"{self.name}.{module.parent.name}.models")
