from datetime import date
from typing import Any

from django import forms
from django.http import QueryDict

from invoicing.ledger.figures import PARTIES, Figure
from invoicing.ledger.queries import ALL_ADJUSTMENTS, GROUPINGS
from invup.columns import EARLIEST_DATE
from invup.models import Member
from invup.web.fields import DayField, currency_choices
from invup.web.forms import clean_period
from reports.tabs.periods import named_periods

DEFAULT_PERIOD = "this-month"
NOBODY = "none"
FIGURES = {
    "opening": "Opening",
    ALL_ADJUSTMENTS: "Adjustments",
    "closing": "Closing",
    **{each.value: each.label for each in Figure if each is not Figure.MOVED},
}


def _party() -> forms.Field:
    message = {"invalid": "This address names nothing that Invup knows."}
    return forms.RegexField(rf"^([0-9]{{1,18}}|{NOBODY})\Z", required=False, error_messages=message)


class RollForm(forms.Form):
    """An address may name a period instead of its days, as those of the other reports do."""

    date_from = DayField(label="From")
    date_to = DayField(label="To")
    by = forms.ChoiceField(label="Group by", choices=[(each, each.capitalize()) for each in GROUPINGS])

    def __init__(self, query: QueryDict, *, actor: Member, today: date) -> None:
        self.periods = named_periods(today, actor.firm.week_starts_on)
        given = {name: value for name, value in query.dict().items() if value}
        is_dated = "date_from" in given or "date_to" in given
        _, first, last = self.periods.get(query.get("period", "")) or self.periods[DEFAULT_PERIOD]
        if is_dated:
            first = last = None
        super().__init__(
            {"by": "client", "date_from": first or EARLIEST_DATE, "date_to": last or today} | given
        )
        for name in PARTIES:
            self.fields[name] = _party()
            self.fields[name].widget = forms.HiddenInput()

    def clean(self) -> None:
        clean_period(self, "The period cannot end before it starts.")

    @property
    def days(self) -> tuple[date, date]:
        return self.cleaned_data["date_from"], self.cleaned_data["date_to"]

    @property
    def only(self) -> dict[str, Any]:
        given = {name: value for name in PARTIES if (value := self.cleaned_data[name])}
        return {name: None if value == NOBODY else int(value) for name, value in given.items()}

    @property
    def query(self) -> dict[str, Any]:
        return {name: self.cleaned_data[name] for name in ("date_from", "date_to", "by", *PARTIES)}


class FigureForm(RollForm):
    """Names one figure of the roll-forward."""

    figure = forms.ChoiceField(choices=list(FIGURES.items()))
    currency = forms.ChoiceField(choices=currency_choices)
