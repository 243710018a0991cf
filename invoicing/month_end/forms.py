import re
from typing import Any

from django import forms

from invup.web.fields import DayField, IdsField

_TICK = re.compile(r"(\d{1,18}):(\w{1,64})", re.ASCII)


class DayForm(forms.Form):
    through = DayField(label="Time up to", required=False)
    # The drafts that were just made.
    drafted = IdsField(required=False)


class TicksField(forms.Field):
    """Each value is a client's id and the fingerprint of what the page showed for it."""

    widget = forms.MultipleHiddenInput

    def to_python(self, value: Any) -> dict[int, str]:
        ticks = [_TICK.fullmatch(text) for text in value or ()]
        if not all(ticks):
            raise forms.ValidationError("The form is damaged. Tick the clients again.")
        return {int(tick[1]): tick[2] for tick in ticks if tick}


class DraftForm(forms.Form):
    shown = TicksField(label="Clients", error_messages={"required": "Tick at least one."})
