from typing import Any

from django import forms
from django.conf import settings

from invup.columns import NAME_LENGTH
from invup.firm_admin.forms import keep_choice
from invup.firms.models import DEFAULT_CAPACITY, Member
from invup.roles import Role, permission_to_manage
from invup.web.fields import DurationField, choice_picker, time_zone_choices
from invup.web.rendering import RadioCards
from invup.web.stale_edits import EditForm

ROLES = {
    Role.STAFF: "Logs and sees their own time.",
    Role.ACCOUNTANT: "Also sees everyone's time and bill rates, and does the invoicing.",
    Role.ADMIN: "Also sets rates, sees costs, and manages members, projects and settings.",
    Role.OWNER: "Also manages owners, and can export or close the firm.",
}


class MemberForm(forms.Form):
    name = forms.CharField(max_length=NAME_LENGTH)
    email = forms.EmailField(max_length=254, required=False)
    role = forms.ChoiceField(widget=RadioCards(ROLES), initial=Role.STAFF)
    capacity_seconds = DurationField(
        label="Weekly capacity",
        required=False,
        widget=forms.TextInput({"autocomplete": "off", "placeholder": "40:00"}),
        help_text="For utilisation. 0 for someone who logs no time.",
    )

    def __init__(self, data: Any, *, actor: Member, **options: Any) -> None:
        super().__init__(data, **options)
        role = self.fields["role"]
        assert isinstance(role, forms.ChoiceField)
        role.choices = [(each, each.label) for each in ROLES if actor.can(permission_to_manage(each))]

    def clean_capacity_seconds(self) -> int:
        seconds = self.cleaned_data["capacity_seconds"]
        return DEFAULT_CAPACITY if seconds is None else seconds


class NewMemberForm(MemberForm):
    invite = forms.BooleanField(label="Invite them to sign in", required=False, initial=True)

    field_order = ["name", "email", "invite"]

    def __init__(self, data: Any, *, actor: Member) -> None:
        super().__init__(data, actor=actor)
        mailed = ", and it is mailed to them if you give an email" if settings.MAIL_CONFIGURED else ""
        self.fields["invite"].help_text = f"You get a link to pass on{mailed}."


class EditMemberForm(MemberForm, EditForm):
    time_zone = choice_picker(time_zone_choices, empty="Same as the firm")

    def __init__(self, data: Any, *, actor: Member, member: Member) -> None:
        super().__init__(
            data, actor=actor, initial={name: getattr(member, name) for name in self.base_fields}
        )
        keep_choice(self, "time_zone")
        if member.user_id:
            self.fields["email"].help_text = "Changing it does not change how they sign in."


class SearchForm(forms.Form):
    q = forms.CharField(
        label="Search",
        max_length=NAME_LENGTH,
        required=False,
        widget=forms.TextInput({"type": "search", "placeholder": "Name or email"}),
    )


class UnlinkForm(forms.Form):
    account = forms.CharField(widget=forms.HiddenInput)
