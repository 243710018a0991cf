import datetime
from contextlib import suppress
from typing import Any

from django import forms

from invup.firms.queries import members_of
from invup.models import Member
from invup.web.fields import DayField, Picker, RateField, choice_picker, currency_choices, offer
from invup.web.stale_edits import EditForm
from rates.book import RateRow, Work
from rates.chain import COST_CHAIN, GRADE_LEVELS, PARTS, Scope
from rates.editing.changes import RateChange, SaveRow
from rates.editing.history import UNSAVED
from rates.editing.services import currency_of
from rates.pages.matrix.queries import BROADEST_FIRST
from rates.pages.name_fields import ProjectPicker
from rates.queries import clients_of, day_currencies, grades_of, projects_of, services_of
from rates.units import RateUnit


class ScopeForm(forms.Form):
    client = Picker(required=False, empty_label="Any client")
    project = ProjectPicker(required=False, empty_label="Any project")
    service = Picker(required=False, empty_label="Any service")
    member = Picker(required=False, empty_label="Any member")
    grade = Picker(required=False, empty_label="Any grade")

    def __init__(self, data: Any, *, actor: Member, **options: Any) -> None:
        super().__init__(data, **options)
        self.actor = actor
        offer(
            self,
            client=clients_of(actor),
            project=projects_of(actor),
            service=services_of(actor),
            member=members_of(actor),
            grade=grades_of(actor),
        )
        if not grades_of(actor).exists():
            del self.fields["grade"]


class FilterForm(ScopeForm):
    level = forms.ChoiceField(required=False)
    currency = forms.ChoiceField(required=False)

    field_order = ["level"]

    def __init__(self, data: Any, *, actor: Member, currencies: list[str]) -> None:
        super().__init__(data, actor=actor, auto_id="filter-%s")
        levels = [each for each in BROADEST_FIRST if "grade" in self.fields or each not in GRADE_LEVELS]
        choices = [("", "Any level"), *((level.value, level.label) for level in levels)]
        self.fields["level"] = forms.ChoiceField(choices=choices, required=False)
        choices = [("", "Any currency"), *((code, code) for code in currencies)]
        self.fields["currency"] = forms.ChoiceField(choices=choices, required=False)
        if len(currencies) == 1:
            self.fields["currency"].widget = forms.HiddenInput()


class RowFields(forms.Form):
    bill_rate = RateField()
    cost_rate = RateField()
    effective_from = DayField(label="First day", required=False)
    effective_to = DayField(label="Last day", required=False)

    def values(self) -> dict[str, Any]:
        return {name: self.cleaned_data.get(name) for name in RowFields.base_fields}


class NewRateForm(RowFields, ScopeForm):
    currency = choice_picker(
        currency_choices, empty="Automatic", help_text="The project's, else the client's, else the firm's."
    )

    unit = forms.ChoiceField(
        label="The bill rate is for",
        choices=[("", "Automatic"), (RateUnit.HOUR.value, "An hour"), (RateUnit.DAY.value, "A day")],
        required=False,
        help_text="What the project counts in, else an hour.",
    )

    field_order = ["client", "project", "service", "member", "grade", "bill_rate", "cost_rate"]
    field_order += ["effective_from", "effective_to", "currency", "unit"]

    def __init__(self, data: Any, *, actor: Member, **options: Any) -> None:
        super().__init__(data, actor=actor, **options)
        if not day_currencies(actor.firm):
            del self.fields["unit"]

    def suggest_unit_of(self, project_id: str | None) -> None:
        """For a rate that names no project, but is wanted for the time of this one."""
        with suppress(forms.ValidationError):
            if (project := self.fields["project"].clean(project_id)) and project.counts_days:
                self.initial["unit"] = RateUnit.DAY.value

    def changes(self) -> list[RateChange]:
        scope = Scope(*(getattr(self.cleaned_data.get(part), "pk", None) for part in PARTS))
        values = self.values()
        kind: Any = "cost_rate" if values["bill_rate"] is None else "bill_rate"
        currency = self.cleaned_data["currency"] or currency_of(self.actor.firm, scope, kind)
        project = self.cleaned_data.get("project")
        usual = project.rate_unit if project and kind == "bill_rate" else RateUnit.HOUR
        unit = self.cleaned_data.get("unit") or usual
        return [SaveRow(RateRow(UNSAVED, scope, currency, **values, unit=unit))]


class EditRateForm(RowFields, EditForm):
    def __init__(self, data: Any, *, row: RateRow, home_currency: str) -> None:
        super().__init__(data, initial=row._asdict(), auto_id=f"rate-{row.id}-%s")
        self.row = row
        self.fields["bill_rate"] = RateField(currency=row.currency)
        self.fields["bill_rate"].widget.attrs["autofocus"] = True
        takes_cost = row.scope.level in COST_CHAIN and (row.currency, row.unit) == (
            home_currency,
            RateUnit.HOUR,
        )
        if row.cost_rate is None and not takes_cost:
            del self.fields["cost_rate"]

    def changes(self) -> list[RateChange]:
        return [SaveRow(self.row._replace(**self.values()))]


class ExplainForm(forms.Form):
    member = Picker()
    project = ProjectPicker()
    service = Picker(required=False, empty_label="No service")
    date = DayField()

    def __init__(self, data: Any, *, actor: Member, today: datetime.date) -> None:
        super().__init__(data, initial={"date": today}, auto_id="explain-%s")
        offer(self, member=members_of(actor), project=projects_of(actor), service=services_of(actor))

    def work(self) -> Work:
        member, project, service, day = (self.cleaned_data[name] for name in self.fields)
        return Work(member.pk, project.pk, service.pk if service else None, day, project.currency)
