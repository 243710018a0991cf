"""Grades with a promotion, and a rise that has yet to begin."""

from datetime import date
from decimal import Decimal

from rates.chain import Scope
from rates.directory.grades.services import create_grade, set_member_grade
from rates.editing.rise_services import raise_rates
from rates.editing.rises import Rise
from rates.editing.services import save_rate
from reports.demo.setup import Demo

# Each with its rate, and its rate on Due diligence.
GRADES = {"Associate": (135, 185), "Manager": (185, 240), "Partner": (280, 320)}
STARTED_AS = {
    "Olive Example": "Partner",
    "Abe Sample": "Manager",
    "Sam Specimen": "Associate",
    "Inès Fictive": "Associate",
}


def add_grades(demo: Demo, *, promotion_on: date, rise_on: date) -> None:
    owner, project = demo.owner, demo.projects["Due diligence"]
    grades = {name: create_grade(actor=owner, name=name).pk for name in GRADES}
    rates = [
        save_rate(
            actor=owner, scope=Scope(project_id=project_id, grade_id=grades[name]), bill_rate=Decimal(rate)
        )
        for name, prices in GRADES.items()
        for project_id, rate in zip((None, project.pk), prices, strict=True)
    ]
    for name, grade in STARTED_AS.items():
        set_member_grade(actor=owner, member_id=demo.members[name].pk, grade_id=grades[grade])
    promoted = demo.members["Inès Fictive"]
    set_member_grade(
        actor=owner, member_id=promoted.pk, grade_id=grades["Manager"], effective_from=promotion_on
    )
    rise = Rise(rise_on, percent=Decimal(5), step=Decimal(5))
    raise_rates(actor=owner, rate_ids=[rate.pk for rate in rates], rise=rise)
