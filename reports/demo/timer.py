"""The timer that the demo firm has running."""

from datetime import datetime, timedelta

from reports.demo.setup import Demo
from timeentries.timers.services import start_timer


def start_a_timer(demo: Demo, now: datetime) -> None:
    start_timer(
        actor=demo.members["Sam Specimen"],
        now=now - timedelta(minutes=25),
        project=demo.projects["Annual audit"],
        service=demo.services["Audit"],
        description="Bank confirmations",
    )
