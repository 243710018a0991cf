"""The length of a working day, which the firm sets and a project can override."""

from collections.abc import Collection

from django.conf import settings
from django.utils.module_loading import import_string

from invup.firms.models import LONGEST_DAY, SHORTEST_DAY, Member
from invup.refusals import Invalid


def check_day_seconds(seconds: int) -> None:
    """Whole minutes, so that half of a day is whole seconds."""
    if not SHORTEST_DAY <= seconds <= LONGEST_DAY or seconds % 60:
        raise Invalid("A day lasts from 1 to 24 hours, in whole minutes.", field="day_seconds")


def keep_invoiced_time(actor: Member, project_ids: Collection[int] | None = None) -> None:
    """Call it before these projects change their unit or day. With none, it is the firm's day that changes.

    Entries belong to a higher app, so the settings name the function that locks them.
    """
    import_string(settings.LOCK_INVOICED_TIME)(actor, project_ids)
