from datetime import date
from typing import Any

from django import forms

from invup.models import Member
from invup.web.fields import DayField, Picker, offer
from invup.web.stale_edits import EditForm
from rates.book import Grading
from rates.chain import Scope
from rates.directory.grades.queries import gradings_without
from rates.editing.proposals import Proposal
from rates.models import Grade
from rates.pages.matrix.queries import currencies_of
from rates.pages.name_fields import name_field
from rates.pages.rate_forms.forms import RateSheet
from rates.queries import grades_of, load_rate_book


class NewGradeForm(forms.Form):
    name = name_field()


class GradeNameForm(EditForm):
    name = name_field()


class GradeSheet(RateSheet):
    def __init__(self, data: Any, *, actor: Member, today: date, grade: Grade) -> None:
        book = load_rate_book(actor.firm, member_ids=[], project_ids=[])
        super().__init__(data, actor=actor, book=book, today=today)
        self.add_base_rates(Scope(grade_id=grade.pk), "Grade rate", currencies_of(actor.firm), with_cost=True)


class MemberGradeForm(forms.Form):
    grade = Picker(required=False, empty_label="No grade")
    effective_from = DayField(
        label="First day", required=False, help_text="Leave it empty for the grade that they started with."
    )

    def __init__(self, data: Any, *, actor: Member, member: Member, **options: Any) -> None:
        super().__init__(data, **options)
        self.actor, self.member = actor, member
        offer(self, grade=grades_of(actor))

    def values(self) -> dict[str, Any]:
        grade, day = self.cleaned_data["grade"], self.cleaned_data["effective_from"]
        return {"member_id": self.member.pk, "grade_id": grade and grade.pk, "effective_from": day}

    def proposal(self) -> Proposal:
        if not self.is_valid():
            return Proposal()
        new = Grading(**self.values())
        kept = gradings_without(self.actor, self.member, new.effective_from)
        return Proposal(gradings={self.member.pk: [*kept, new]})
