"""Grades move prices, so their writes take turns with those of rates."""

from datetime import date

from django.db import transaction
from django.db.models import Value
from django.db.models.functions import Lower

from invup.audit.models import Area
from invup.audit.services import assign, record
from invup.db.finding import find
from invup.db.validation import cleaned
from invup.firm_admin.services import lock_firm
from invup.firms.queries import members_of
from invup.models import Member
from invup.refusals import Invalid, Refusal
from invup.roles import Permission
from invup.text import formats
from rates.editing.changes import DeleteRow
from rates.editing.checks import check_day
from rates.editing.services import apply_changes
from rates.models import Grade, MemberGrade
from rates.queries import grades_of


@transaction.atomic
def create_grade(*, actor: Member, name: str) -> Grade:
    _take_turn(actor)
    return _named(actor, Grade(firm=actor.firm), name)


@transaction.atomic
def rename_grade(*, actor: Member, grade_id: int, name: str) -> Grade:
    _take_turn(actor)
    return _named(actor, find(grades_of(actor), pk=grade_id), name)


@transaction.atomic
def delete_grade(*, actor: Member, grade_id: int) -> None:
    """With its rates, which price nothing as nobody has had it."""
    _take_turn(actor)
    grade = find(grades_of(actor), pk=grade_id)
    if held := grade.member_grades.select_related("member").order_by("member__sort_name").first():
        raise Refusal(
            f"{grade} is among the grades of {held.member}, and may price their time. "
            "Remove it from every member's page first."
        )
    apply_changes(actor=actor, changes=[DeleteRow(rate.pk) for rate in grade.rates.all()])
    record(actor, Area.SETTINGS, f"Deleted the grade {grade}", grade)
    grade.delete()


@transaction.atomic
def set_member_grade(
    *, actor: Member, member_id: int, grade_id: int | None, effective_from: date | None = None
) -> MemberGrade:
    """From that day until their next grade. It replaces one with the same first day."""
    _take_turn(actor)
    member = find(members_of(actor), pk=member_id)
    check_day(effective_from, "effective_from")
    grade = None if grade_id is None else grades_of(actor).filter(pk=grade_id).first()
    if grade_id is not None and grade is None:
        raise Invalid("Choose one of this firm's grades.", field="grade")
    place = {"firm": actor.firm, "member": member, "effective_from": effective_from}
    held = MemberGrade.objects.filter(**place).first() or MemberGrade(**place)
    changes = assign(held, {"grade": grade})
    if changes or held.pk is None:
        held.save()
        record(actor, Area.RATE, f"Gave {member} {_described(held)}", member, changes)
    return held


@transaction.atomic
def remove_member_grade(*, actor: Member, member_id: int, member_grade_id: int) -> None:
    """The grade before it then holds for its days."""
    _take_turn(actor)
    held = find(MemberGrade.objects, firm=actor.firm, member=member_id, pk=member_grade_id)
    record(actor, Area.RATE, f"Took back giving {held.member} {_described(held)}", held.member)
    held.delete()


def _take_turn(actor: Member) -> None:
    actor.require(Permission.SET_RATES)
    lock_firm(actor.firm_id)


def _named(actor: Member, grade: Grade, name: str) -> Grade:
    verb = "Changed" if grade.pk else "Added"
    if changes := assign(grade, cleaned(Grade, {"name": name})):
        same = Lower(Value(grade.name))
        others = grades_of(actor).exclude(pk=grade.pk or 0).alias(lowered=Lower("name"))
        if other := others.filter(lowered=same).first():
            raise Refusal(f"There is already a grade called {other}. Choose another name.", field="name")
        grade.save()
        record(actor, Area.SETTINGS, f"{verb} the grade {grade}", grade, changes)
    return grade


def _described(held: MemberGrade) -> str:
    grade = f"the grade {held.grade}" if held.grade else "no grade"
    return f"{grade} from {formats.day(held.effective_from) if held.effective_from else 'the start'}"
