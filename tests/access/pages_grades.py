from datetime import date
from decimal import Decimal

from invup.roles import Role
from rates.directory.grades.services import create_grade, set_member_grade
from rates.editing.rise_services import raise_rates
from rates.editing.rises import Rise
from tests.access.walk import Page, row
from tests.factories import RateFactory


@row
def grade(world):
    return create_grade(actor=world.owner, name="Partner")


@row
def unused_grade(world):
    return create_grade(actor=world.owner, name="Trainee")


@row
def member_grade(world):
    return set_member_grade(actor=world.owner, member_id=world.staff.pk, grade_id=world.grade.pk)


@row
def grade_rate(world):
    return RateFactory(firm=world.firm, bill_rate=300, grade=world.grade)


@row
def rise(world):
    rise = Rise(date(2031, 1, 1), percent=Decimal(5))
    return raise_rates(actor=world.owner, rate_ids=[world.grade_rate.pk], rise=rise)


PAGES = [
    Page("grades:list", Role.ADMIN),
    Page("grades:create", Role.ADMIN, data=lambda world: {"name": "New"}),
    Page("grades:show", Role.ADMIN, ("grade",), data=lambda world: {"when": "always", "cost": "40"}),
    Page("grades:rename", Role.ADMIN, ("grade",), data=lambda world: {"name": "New"}),
    Page("grades:delete", Role.ADMIN, ("unused_grade",)),
    Page("grades:of_member", Role.ADMIN, ("staff",)),
    Page("grades:change", Role.ADMIN, ("staff",), data=lambda world: {"grade": world.grade}),
    Page("grades:remove", Role.ADMIN, ("staff", "member_grade")),
    Page("rises:list", Role.ADMIN),
    Page("rises:create", Role.ADMIN, query=lambda world: {"grade": world.grade_rate.grade}),
    Page("rises:take_back", Role.ADMIN, ("rise",)),
]
