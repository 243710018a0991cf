from collections import defaultdict
from datetime import date

from django.db.models import F, QuerySet

from invup.firms.queries import members_of
from invup.models import Member
from invup.roles import Permission
from rates.book import Grading
from rates.models import MemberGrade
from rates.queries import load_rate_book


def member_grades_of(actor: Member, member: Member) -> QuerySet[MemberGrade]:
    """The latest first."""
    actor.require(Permission.SEE_ALL_TIME)
    rows = MemberGrade.objects.filter(firm=actor.firm, member=member).select_related("grade", "member")
    return rows.order_by(F("effective_from").desc(nulls_last=True))


def gradings_without(actor: Member, member: Member, day: date | None) -> list[Grading]:
    """The member's grades, but for the one with this first day."""
    book = load_rate_book(actor.firm, member_ids=[member.pk], project_ids=[])
    return [each for each in book.gradings if each.effective_from != day]


def holders_by_grade(actor: Member, day: date) -> dict[int | None, list[Member]]:
    """The active members, by their grade on the day."""
    book = load_rate_book(actor.firm, project_ids=[])
    holders: dict[int | None, list[Member]] = defaultdict(list)
    for member in members_of(actor):
        if member.is_active and (grading := book.grading_on(member.pk, day)):
            holders[grading.grade_id].append(member)
    return holders
