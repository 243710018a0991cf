from datetime import date
from decimal import Decimal
from typing import Any

from django import forms

from invup.web.fields import DayField, IdsField, NumberField
from rates.editing.rises import Rise


class RiseForm(forms.Form):
    percent = NumberField(label="By a percentage", required=False, shown_places=0)
    amount = NumberField(label="Or by an amount", required=False)
    effective_from = DayField(label="First day")
    step = NumberField(label="Round to the nearest", required=False, shown_places=0)
    # Of the rates that the page listed, those that are still ticked. One that joins the list starts ticked.
    listed = IdsField(required=False)
    rates = IdsField(required=False)

    def __init__(self, data: Any, *, today: date) -> None:
        next_month = date(today.year + today.month // 12, today.month % 12 + 1, 1)
        super().__init__(data, initial={"effective_from": next_month})
        self.is_valid()
        self._values = getattr(self, "cleaned_data", self.initial)

    @property
    def day(self) -> date | None:
        return self._values.get("effective_from")

    @property
    def left_out(self) -> frozenset[int]:
        return frozenset(self._values.get("listed", ())) - frozenset(self._values.get("rates", ()))

    @property
    def has_a_size(self) -> bool:
        return any(isinstance(self._values.get(name), Decimal) for name in ("percent", "amount"))

    def rise(self) -> Rise:
        return Rise(*(self.cleaned_data[name] for name in ("effective_from", "percent", "amount", "step")))
