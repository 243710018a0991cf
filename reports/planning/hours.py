"""Planned hours, as people type them and as services check them."""

from typing import Any

from invup.money import SECONDS_PER_HOUR, hours_in, round_to
from invup.refusals import Invalid
from invup.text import formats
from invup.web.fields import NumberField

MAX_HOURS = 500_000


class HoursField(NumberField):
    """Cleans to whole seconds. A number, not a duration: here `1,200` means twelve hundred hours."""

    def __init__(self, **options: Any) -> None:
        super().__init__(shown_places=0, min_value=0, max_value=MAX_HOURS, decimal_places=2, **options)

    def prepare_value(self, value: Any) -> Any:
        return super().prepare_value(round_to(hours_in(value), 2) if isinstance(value, int) else value)

    def clean(self, value: Any) -> int | None:
        hours = super().clean(value)
        return None if hours is None else int(hours * SECONDS_PER_HOUR)


def check_planned_time(seconds: int, field: str) -> None:
    if not 0 < seconds <= MAX_HOURS * SECONDS_PER_HOUR:
        raise Invalid(f"Enter more than 0 and at most {formats.number(MAX_HOURS)} hours.", field=field)
