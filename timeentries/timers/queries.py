"""A timer is its member's alone, whatever anyone's role."""

from datetime import datetime
from typing import NamedTuple

from django.db.models import QuerySet

from invup.models import Member
from timeentries.timers.models import Timer


def timers_for(actor: Member) -> QuerySet[Timer]:
    """One at most."""
    return Timer.objects.filter(firm=actor.firm, member=actor)


class Face(NamedTuple):
    """What the top of every page shows. Templates never get the timer itself, which holds a cost."""

    id: int
    project: str
    description: str
    seconds: int
    running: bool

    @property
    def clock(self) -> str:
        return f"{self.seconds // 3600}:{self.seconds // 60 % 60:02}:{self.seconds % 60:02}"


def face_for(actor: Member, now: datetime) -> Face | None:
    if not (timer := timers_for(actor).select_related("project").first()):
        return None
    return Face(timer.pk, timer.project.name, timer.description, timer.seconds_at(now), not timer.stopped_at)
