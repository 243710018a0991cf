"""A sheet is a form of rate inputs, each showing today's rate, with one question for all: from when?"""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import Any
from urllib.parse import parse_qsl, urlencode

from django import forms
from django.http import QueryDict

from invup.firms.queries import members_of
from invup.models import Member
from invup.money import trim
from invup.text import formats
from invup.web.fields import DayField, RateField
from invup.web.stale_edits import EditForm
from rates.book import Kind, RateBook
from rates.chain import Scope
from rates.editing.changes import RateChange, SetRate, book_after
from rates.editing.proposals import Proposal
from rates.pages.rate_forms import hints
from rates.queries import day_currencies
from rates.units import RateUnit, unit_of

FROM_A_DAY, ALWAYS = "from", "always"


@dataclass(frozen=True)
class RateInput:
    sheet: "RateSheet"
    name: str
    scope: Scope
    currency: str
    kind: Kind
    unit: str = RateUnit.HOUR

    @property
    def field(self) -> forms.BoundField:
        return self.sheet[self.name]

    @property
    def inherited(self) -> str:
        day = max(self.sheet.first_day() or date.min, self.sheet.today)
        return hints.inherited(self.sheet.pending_book, self.scope, self.kind, self.currency, day, self.unit)

    @property
    def dating(self) -> str:
        history = self.sheet.book.history(self.scope, self.kind, self.currency, self.unit)
        return hints.dating(history, self.kind, self.sheet.today)


class RateSheet(EditForm):
    when = forms.ChoiceField(
        label="From when?",
        choices=[(ALWAYS, "For all work"), (FROM_A_DAY, "For work from")],
        widget=forms.RadioSelect,
        required=False,
    )
    starting = DayField(label="First day", required=False)
    # The rates as the page first showed them, so that an untouched input never undoes someone else's edit.
    shown = forms.CharField(widget=forms.HiddenInput, required=False, max_length=500_000)
    untracked: tuple[str, ...] = ("when", "starting", "shown")

    def __init__(self, data: QueryDict | None, *, actor: Member, book: RateBook, today: date) -> None:
        super().__init__(None if data is None else data.copy(), auto_id="rates-%s")
        self.actor, self.book, self.today = actor, book, today
        self.inputs: list[RateInput] = []
        self.groups: list[Any] = []
        self._ended: list[RateInput] = []
        self.fields["starting"].widget.attrs["aria-label"] = "First day"
        # With no rates yet there is no old price to keep, and time already logged needs one.
        self.initial.update(when=FROM_A_DAY if book.rows else ALWAYS, starting=today, shown=self._showing)

    @cached_property
    def members_by_id(self) -> dict[int, Member]:
        return {member.pk: member for member in members_of(self.actor)}

    def add_rate(
        self,
        name: str,
        label: str,
        scope: Scope,
        currency: str,
        kind: Kind = "bill_rate",
        prefill: Decimal | None = None,
        unit: str | None = None,
    ) -> RateInput:
        """`prefill` is for an input that the posted page did not have yet, and that has no rate."""
        unit = unit or (self.unit_on(scope) if kind == "bill_rate" else RateUnit.HOUR)
        field = self.fields[name] = RateField(label=label, currency=currency)
        described_by = " ".join(f"rates-{name}{suffix}" for suffix in ("-unit", "_error", "-hint"))
        field.widget.attrs.update({"placeholder": "Not set", "aria-describedby": described_by})
        current = self.initial[name] = self.rate_today(scope, kind, currency, unit)
        if self.is_bound and name not in self.data:
            self.put(name, field.prepare_value(prefill if current is None else current) or "")
        self.untracked += (name,)
        self.inputs.append(rate_input := RateInput(self, name, scope, currency, kind, unit))
        return rate_input

    def unit_on(self, scope: Scope) -> RateUnit:
        """That of a scope's first input, which on a project is the project's."""
        return unit_of(self.book.day_lengths.get(scope.project_id or 0))

    @cached_property
    def _day_currencies(self) -> set[str]:
        return day_currencies(self.actor.firm)

    def add_day_rate(self, name: str, label: str, scope: Scope, currency: str) -> RateInput | None:
        """Beside an hourly rate, but only in a currency that the firm bills days in."""
        if currency not in self._day_currencies:
            return None
        return self.add_rate(name, label, scope, currency, unit=RateUnit.DAY)

    def add_base_rates(self, scope: Scope, label: str, currencies: list[str], *, with_cost: bool) -> None:
        """For a scope that holds across projects, and so has a rate in each currency."""
        for code in currencies:
            self.add_rate(f"rate-{code}", f"{label} in {code}" if currencies[1:] else label, scope, code)
            self.add_day_rate(
                f"day-{code}", f"{label} for a day{f' in {code}' if currencies[1:] else ''}", scope, code
            )
        if with_cost:
            self.add_rate("cost", "Cost rate", scope, self.actor.firm.currency, "cost_rate")

    def end_rate(self, name: str, scope: Scope, currency: str) -> None:
        """For an input that was taken off the page."""
        if name in self._shown or not self._shown:
            self._ended.append(RateInput(self, name, scope, currency, "bill_rate"))

    def put(self, name: str, text: str) -> None:
        assert isinstance(self.data, QueryDict)
        self.data[name] = text

    def rate_today(
        self, scope: Scope, kind: Kind, currency: str, unit: str = RateUnit.HOUR
    ) -> Decimal | None:
        return getattr(hints.in_force(self.book.history(scope, kind, currency, unit), self.today), kind, None)

    def typed(self, name: str) -> Any:
        """A field's value before the whole form is valid. One that is not valid counts as untouched."""
        if self.is_bound:
            try:
                return self.fields[name].clean(self[name].data)
            except forms.ValidationError:
                pass
        return self.initial.get(name)

    def first_day(self) -> date | None:
        return None if self.typed("when") == ALWAYS else self.typed("starting") or self.today

    def changes(self) -> list[RateChange]:
        edits = [(each, self.typed(each.name)) for each in self.inputs if self._was_edited(each.name)]
        edits += [(each, None) for each in self._ended]
        return [
            SetRate(each.scope, each.currency, each.kind, rate, self.first_day(), self.today, each.unit)
            for each, rate in edits
        ]

    def proposal(self) -> Proposal:
        return Proposal(self.changes())

    def only_moves_the_day(self) -> bool:
        """Answering "from when?" alone looks as if it would backdate a rate, but changes nothing."""
        return bool(self.book.rows) and not self.changes() and self.first_day() != self.today

    @cached_property
    def pending_book(self) -> RateBook:
        return book_after(self.book, self.changes())

    def clean(self) -> None:
        if self.cleaned_data.get("when") == ALWAYS:
            self.errors.pop("starting", None)
        elif not self.cleaned_data.get("starting") and "starting" not in self.errors and self.changes():
            self.add_error("starting", "Enter the first day of the new rates.")
        self._find_clashes()
        if any(group.awaits_rates for group in self.groups):
            self.add_error(None, "Check the rates of the members you have just picked, then save again.")

    def _find_clashes(self) -> None:
        """Rate inputs come and go while the page is open, so `shown` is their record."""
        if not self.as_shown:
            return
        edits = [(each, self.typed(each.name)) for each in self.inputs if self._was_edited(each.name)]
        seen = dict(self._shown)
        for each, mine in [*edits, *((each, None) for each in self._ended)]:
            theirs = self.rate_today(each.scope, each.kind, each.currency, each.unit)
            if _plain(theirs) not in (seen.get(each.name, ""), _plain(mine)):
                label = self.fields[each.name].label if each.name in self.fields else "A member's rate"
                both = ["" if rate is None else formats.price(rate, each.currency) for rate in (theirs, mine)]
                self.clash(each.name, str(label), *both)
                seen[each.name] = _plain(theirs)
        self.put("shown", urlencode(seen))

    def _was_edited(self, name: str) -> bool:
        return _plain(self.typed(name)) != self._shown.get(name, _plain(self.initial[name]))

    def _showing(self) -> str:
        return urlencode({each.name: _plain(self.initial[each.name]) for each in self.inputs})

    @cached_property
    def _shown(self) -> dict[str, str]:
        return dict(parse_qsl(self.data.get("shown", ""), keep_blank_values=True))


def _plain(rate: Decimal | None) -> str:
    return "" if rate is None else f"{trim(rate, 0):f}"
