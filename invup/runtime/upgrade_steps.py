"""Work of an upgrade that needs today's code, and so has to wait for today's schema.

A migration asks for it by adding an `UpgradeStep`, whose name is a key of the setting `UPGRADE_STEPS`.
"""

from django.conf import settings
from django.utils.module_loading import import_string

from invup.runtime import versions
from invup.runtime.models import UpgradeStep


def is_unfinished() -> bool:
    """Whether a migration or a step is still to run."""
    return versions.is_behind() or UpgradeStep.objects.exists()


def finish() -> None:
    """The caller holds the migration lock. A step that is interrupted runs again at the next start."""
    if versions.is_behind():
        return
    for name, function in settings.UPGRADE_STEPS.items():
        if step := UpgradeStep.objects.filter(name=name).first():
            import_string(function)()
            step.delete()
