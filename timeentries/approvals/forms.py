from datetime import date
from typing import Any

from django import forms
from django.core.validators import RegexValidator
from django.db.models import Q

from invup.columns import NAME_LENGTH
from invup.firm_admin.forms import SettingsForm
from invup.firms.models import WEEKDAYS, Firm
from invup.firms.queries import members_of
from invup.models import Member
from invup.roles import Permission
from invup.web.fields import DayField, MultiPicker, Picker, offer
from invup.web.long_select import LongSelect, LongSelectMultiple, Option, list_in
from invup.web.stale_edits import EditForm
from rates.queries import projects_of
from timeentries.approvals.queries import chains_of, teams_of
from timeentries.approvals.setup import Approvers, Subject
from timeentries.weeks.models import MAX_LEVELS, REASON_LENGTH, Chain, Team, TeamPlace

LEVELS_SHOWN = 2


class WeekForm(forms.Form):
    """Names a week, by any of its days, and whose it is."""

    week = DayField(required=False)
    member = Picker(required=False)

    def __init__(self, data: Any, *, actor: Member) -> None:
        super().__init__(data)
        members = members_of(actor)
        offer(self, member=members if actor.can(Permission.SEE_ALL_TIME) else members.filter(pk=actor.pk))


class IdsField(forms.Field):
    """Several values, each one id or several joined by commas."""

    widget = forms.MultipleHiddenInput

    def to_python(self, value: Any) -> Any:
        text = ",".join(value or ())
        if text:
            RegexValidator(r"\A[0-9]{1,18}(,[0-9]{1,18})*\Z", "Reload the page and choose again.")(text)
        return [int(pk) for pk in text.split(",") if pk]


class ApproveForm(forms.Form):
    steps = IdsField(error_messages={"required": "Tick the weeks to approve."})


class NudgeForm(forms.Form):
    week = DayField()
    members = MultiPicker(required=True, error_messages={"required": "Tick who to remind."})

    def __init__(self, data: Any, *, actor: Member) -> None:
        super().__init__(data)
        offer(self, members=members_of(actor))


class ReasonForm(forms.Form):
    reason = forms.CharField(max_length=REASON_LENGTH, widget=forms.Textarea({"rows": 3, "autofocus": True}))

    def __init__(self, data: Any, *, required: bool) -> None:
        super().__init__(data)
        self.fields["reason"].required = required


class TimeSettingsForm(SettingsForm):
    approvals_required = forms.BooleanField(label="Require approval before time is billed", required=False)
    week_starts_on = forms.TypedChoiceField(
        label="First day of the week",
        choices=WEEKDAYS,
        coerce=int,
        help_text="Submitted and approved weeks keep their days. What is left beside one is a short week.",
    )
    locked_until = DayField(
        label="Lock date",
        required=False,
        help_text="Only owners and admins can log, change or delete time on or before it, and that is "
        "audited. A project can have a lock date of its own.",
    )

    def __init__(self, data: Any, *, firm: Firm, today: date) -> None:
        super().__init__(data, firm=firm)
        self.today = today
        self.fields["approvals_required"].help_text = (
            "Turning this off withdraws every submitted week, and lets all time be changed and billed."
            if firm.approvals_required
            else "Members submit each week. All time logged so far will count as approved."
        )

    def clean_locked_until(self) -> date | None:
        day = self.cleaned_data["locked_until"]
        if day and day > self.today and "locked_until" in self.changed_data:
            raise forms.ValidationError("Choose today or an earlier day, or nobody could log today's time.")
        return day


class TeamForm(EditForm):
    name = forms.CharField(max_length=NAME_LENGTH)
    members = MultiPicker(
        widget=LongSelectMultiple("Add members…"),
        help_text="Adding someone takes them out of any other team.",
    )

    def __init__(self, data: Any, *, actor: Member, team: Team | None) -> None:
        places = TeamPlace.objects.filter(firm=actor.firm).select_related("team")
        team_of = {place.member_id: place.team for place in places}
        inside = [pk for pk, theirs in team_of.items() if theirs == team]
        super().__init__(data, initial={"name": team.name if team else "", "members": inside})
        self.is_editing = team is not None
        members = members_of(actor).filter(Q(is_active=True) | Q(pk__in=inside))

        def label(member: Member) -> str:
            theirs = team_of.get(member.pk, team)
            return member.name if theirs == team else f"{member} ({theirs})"

        offer(self, members=members)
        list_in(self, members=lambda: [Option(member.pk, label(member)) for member in members])


class ChainForm(EditForm):
    def __init__(self, data: Any, *, actor: Member, chain: Chain | None) -> None:
        super().__init__(data)
        self.chain, self.is_editing = chain, chain is not None
        if chain is None:
            self._add_subject(actor)
        levels = list(chain.levels.all()) if chain else []
        named = [pk for level in levels for pk in (level.approver_id, level.stand_in_id) if pk]
        members = members_of(actor).filter(Q(is_active=True) | Q(pk__in=named))
        options = [Option(member.pk, member.name) for member in members]
        for number in range(1, MAX_LEVELS + 1):
            for kind, label in (("approver", "approver"), ("stand_in", "stand-in")):
                name, needed = f"{kind}_{number}", (kind, number) == ("approver", 1)
                widget = LongSelect("Choose…" if needed else "Nobody")
                self.fields[name] = Picker(
                    members, label=f"Level {number} {label}", required=needed, widget=widget
                )
                list_in(self, **{name: lambda: options})
        for number, level in enumerate(levels, 1):
            self.initial[f"approver_{number}"] = level.approver_id
            self.initial[f"stand_in_{number}"] = level.stand_in_id

    def _add_subject(self, actor: Member) -> None:
        """Offers whatever has no chain yet."""
        taken = {chain.member or chain.team or chain.project for chain in chains_of(actor)}
        projects = projects_of(actor).filter(archived=False).select_related("client")
        rows: list[tuple[str, Any, str, str | None]] = [
            ("firm", None, "The whole firm", None),
            *((f"team-{t.pk}", t, t.name, "Teams") for t in teams_of(actor)),
            *((f"member-{m.pk}", m, m.name, "Members") for m in members_of(actor).filter(is_active=True)),
            *(
                (f"project-{p.pk}", p, f"{p} ({p.client})" if p.client else p.name, "Projects")
                for p in projects
            ),
        ]
        free = [row for row in rows if row[1] not in taken]
        self._subjects: dict[str, Subject] = {key: subject for key, subject, *_ in free}
        self.fields["subject"] = forms.ChoiceField(
            label="Approves the time of",
            choices=[(key, key) for key in self._subjects],
            widget=LongSelect("Choose…"),
            error_messages={"invalid_choice": "Choose one that has no chain yet."},
        )
        list_in(self, subject=lambda: [Option(key, label, group) for key, _, label, group in free])

    def rows(self) -> list[tuple[forms.BoundField, forms.BoundField]]:
        return [(self[f"approver_{n}"], self[f"stand_in_{n}"]) for n in range(1, MAX_LEVELS + 1)]

    def first_rows(self) -> list[tuple[forms.BoundField, forms.BoundField]]:
        return self.rows()[:LEVELS_SHOWN]

    def more_rows(self) -> list[tuple[forms.BoundField, forms.BoundField]]:
        return self.rows()[LEVELS_SHOWN:]

    def uses_more_rows(self) -> bool:
        return any(field.value() for row in self.more_rows() for field in row)

    def clean(self) -> None:
        for approver, stand_in in self.rows():
            if stand_in.value() and not approver.value() and not approver.field.required:
                self.add_error(approver.name, "Choose who the stand-in stands in for.")

    def subject(self) -> Subject:
        if self.chain:
            return self.chain.member or self.chain.team or self.chain.project
        return self._subjects[self.cleaned_data["subject"]]

    def levels(self) -> list[Approvers]:
        pairs = ([self.cleaned_data[field.name] for field in row] for row in self.rows())
        return [Approvers(approver, stand_in) for approver, stand_in in pairs if approver]
