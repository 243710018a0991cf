"""A project that is billed by the day, in halves."""

from datetime import date, timedelta
from decimal import Decimal

from rates.chain import Scope
from rates.directory.projects.services import create_project
from rates.editing.services import change_rate
from rates.models import Project
from rates.units import DayRounding, RateUnit
from reports.demo.setup import Demo
from timeentries.services import log_time

# Each with its minutes. They come to a half, a whole and a whole day.
VISITS = {"Walked through the month-end close": 150, "Board pack and cash forecast": 285, "Met the bank": 250}


def add_day_rate_project(demo: Demo) -> Project:
    owner = demo.owner
    project = create_project(
        actor=owner,
        name="Interim finance lead",
        client=demo.projects["Due diligence"].client,
        rate_unit=RateUnit.DAY,
        day_rounding=DayRounding.HALF,
    )
    change_rate(actor=owner, scope=Scope(project_id=project.pk), rate=Decimal(1250), unit=RateUnit.DAY)
    return project


def log_visits(demo: Demo, project: Project, *, before: date) -> None:
    earlier = (before - timedelta(days) for days in range(1, 7))
    weekdays = (day for day in earlier if day.weekday() < 5)
    for day, (description, minutes) in zip(weekdays, VISITS.items(), strict=False):
        log_time(
            actor=demo.owner,
            member=demo.owner,
            project=project,
            date=day,
            seconds=minutes * 60,
            description=description,
        )
