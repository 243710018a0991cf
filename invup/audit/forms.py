from typing import Any

from django import forms

from invup.audit.models import Area
from invup.firms.models import Member
from invup.firms.queries import members_of
from invup.web.fields import DayField, Picker, offer
from invup.web.forms import clean_period


class AuditFilterForm(forms.Form):
    area = forms.ChoiceField(choices=[("", "Everything"), *Area.choices], required=False)
    by = Picker(label="Changed by", empty_label="Anyone", required=False)
    date_from = DayField(label="From", required=False)
    date_to = DayField(label="To", required=False)

    def __init__(self, data: Any, *, actor: Member) -> None:
        super().__init__(data)
        offer(self, by=members_of(actor))

    def clean(self) -> None:
        clean_period(self, "This is before the first day.")
