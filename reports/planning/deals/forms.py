from typing import Any

from django import forms
from django.db.models import Q

from invup.columns import NAME_LENGTH
from invup.firms.queries import members_of
from invup.models import Member
from invup.text import formats
from invup.web.fields import AmountField
from invup.web.rendering import RadioCards
from invup.web.stale_edits import EditForm
from reports.planning.deals.models import Deal
from reports.planning.deals.queries import planned_seconds
from reports.planning.hours import HoursField


class DealForm(EditForm):
    name = forms.CharField(max_length=NAME_LENGTH)

    def __init__(self, data: Any, *, actor: Member, currency: str, deal: Deal | None = None) -> None:
        initial = {"name": deal.name, "value": deal.money} if deal else {}
        super().__init__(data, initial=initial, auto_id="deal_%s")
        self.is_editing = deal is not None
        self.fields["value"] = AmountField(currency, label=f"Value ({currency})")
        planned = {part.member_id: part.seconds for part in deal.plan.all()} if deal else {}
        members = members_of(actor).filter(Q(is_active=True) | Q(pk__in=planned))
        self.members = {f"hours_{member.pk}": member for member in members}
        for name, member in self.members.items():
            self.fields[name] = HoursField(label=member.name, required=False, initial=planned.get(member.pk))

    @property
    def hours(self) -> list[forms.BoundField]:
        return [self[name] for name in self.members]

    @property
    def values(self) -> dict[str, Any]:
        typed = self.cleaned_data
        plan = {member: typed[name] for name, member in self.members.items() if typed[name]}
        return {"name": typed["name"], "value": typed["value"], "plan": plan}


class WinForm(forms.Form):
    def __init__(self, data: Any, *, deal: Deal) -> None:
        super().__init__(data, auto_id="deal_%s")
        if seconds := planned_seconds(deal):
            self.fields["budget_in_hours"] = forms.TypedChoiceField(
                label="Budget",
                choices=[
                    ("money", formats.money(deal.money)),
                    ("hours", f"{formats.plain_hours(seconds)} h"),
                ],
                coerce="hours".__eq__,
                initial="money",
                widget=RadioCards({"money": "The deal's value.", "hours": "Its planned hours."}),
            )
