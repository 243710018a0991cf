"""The time that the demo firm logs."""

from datetime import date, timedelta
from random import Random

from reports.demo import cast
from reports.demo.setup import Demo
from timeentries.services import log_time

SATURDAY = 5


def log_days(demo: Demo, first: date, last: date) -> None:
    for offset in range((last - first).days + 1):
        day = first + timedelta(offset)
        # Seeded by the day, so that a day looks the same whenever the demo is made.
        dice = Random(day.toordinal())
        for person in cast.PEOPLE:
            if day.weekday() < SATURDAY and dice.random() < person.presence:
                for _ in range(2):
                    _log_entry(demo, person, day, dice)


def _log_entry(demo: Demo, person: cast.Person, day: date, dice: Random) -> None:
    [job] = dice.choices(cast.JOBS, [job.weight for job in cast.JOBS])
    service = dice.choice(job.services) if job.services else None
    member = demo.members[person.name]
    seconds = dice.randint(6, 18) * 15 * 60
    description = dice.choice(cast.SERVICES[service][1] if service else cast.GENERAL_WORK)
    log_time(
        actor=member,
        member=member,
        project=demo.projects[job.name],
        service=demo.services[service] if service else None,
        date=day,
        seconds=seconds,
        description=description,
        task=demo.tasks.get((job.name, description)),
        billable=job.customer is not None,
        confirm_overage=True,
    )
