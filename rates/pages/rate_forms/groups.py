"""A table of members' rates on a sheet, with the picker that adds its rows."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django import forms

from invup.models import Member
from invup.web.fields import PICKER
from rates.chain import Scope
from rates.pages.rate_forms.forms import RateInput, RateSheet


@dataclass(frozen=True)
class MemberRow:
    member: Member
    bill: RateInput
    cost: RateInput | None
    note: str


class MemberRates:
    """`scope` is what the members' rates narrow: a service, a client, a project or one of its services."""

    adder: forms.BoundField | None = None
    with_cost = False

    def __init__(self, sheet: RateSheet, name: str, scope: Scope, currency: str) -> None:
        self.sheet, self.name, self.scope, self.currency = sheet, name, scope, currency
        self.rows: list[MemberRow] = []
        self.on_page = {pk for pk in sheet.members_by_id if self._input_name(pk) in sheet.data}
        self.awaits_rates = False
        sheet.groups.append(self)

    @property
    def picker(self) -> forms.BoundField:
        return self.sheet[self.name]

    @property
    def needs_redrawing(self) -> bool:
        return self.awaits_rates or self.on_page != {row.member.pk for row in self.rows}

    def _input_name(self, member_id: int, prefix: str = "rate") -> str:
        return f"{self.name}-{prefix}-{member_id}"

    def _scope_of(self, member_id: int) -> Scope:
        return self.scope._replace(member_id=member_id)

    def _with_rates(self) -> set[int]:
        """Members whose rate here is in force, or will be."""
        book, today = self.sheet.book, self.sheet.today
        found = set()
        for pk in self.sheet.members_by_id:
            rows = book.history(
                self._scope_of(pk), "bill_rate", self.currency, self.sheet.unit_on(self.scope)
            )
            rows += book.history(self._scope_of(pk), "cost_rate", book.home_currency)
            if any((row.effective_to or date.max) >= today for row in rows):
                found.add(pk)
        return found

    def _choices(self, also: Collection[int] = ()) -> list[tuple[int, str]]:
        members = self.sheet.members_by_id
        return [(pk, member.name) for pk, member in members.items() if member.is_active or pk in also]

    def _add_picker(self, label: str, chosen: set[int], placeholder: str) -> set[int]:
        self.sheet.fields[self.name] = forms.TypedMultipleChoiceField(
            label=label,
            choices=self._choices(also=chosen),
            coerce=int,
            required=False,
            widget=forms.SelectMultiple({**PICKER, "data-placeholder": placeholder}),
        )
        self.sheet.initial[self.name] = sorted(chosen)
        if self.name not in self.sheet.untracked:
            self.sheet.compare(self.name)
        return set(self.sheet.typed(self.name))

    def _add_row(self, member: Member, where: str, prefill: Decimal | None = None, note: str = "") -> None:
        sheet, scope = self.sheet, self._scope_of(member.pk)
        name, label = self._input_name(member.pk), f"Rate of {member} {where}"
        bill = sheet.add_rate(name, label, scope, self.currency, prefill=prefill)
        cost = None
        if self.with_cost:
            name, label = self._input_name(member.pk, "cost"), f"Cost of {member} {where}"
            cost = sheet.add_rate(name, label, scope, sheet.book.home_currency, "cost_rate")
        self.rows.append(MemberRow(member, bill, cost, note if member.is_active else "Deactivated"))


class Overrides(MemberRates):
    """Picking a member adds their override, and deselecting them ends it."""

    def __init__(
        self, sheet: RateSheet, own: RateInput, of: str, prefill: Callable[[int], Decimal | None]
    ) -> None:
        super().__init__(sheet, "overrides", own.scope, own.currency)
        stored = self._with_rates()
        # The picker stores nothing but its rates, which the sheet compares one by one.
        sheet.untracked += (self.name,)
        picked = self._add_picker("Members with their own rate", stored, "Choose members…")
        self.awaits_rates = sheet.is_bound and not picked <= self.on_page
        for pk, member in sheet.members_by_id.items():
            if pk in picked:
                self._add_row(member, f"for {of}", prefill(pk))
            elif pk in stored:
                sheet.end_rate(self._input_name(pk), self._scope_of(pk), self.currency)


class Team(MemberRates):
    """The picker says who may log time. A rate can be given to anyone, and grants nothing."""

    def __init__(
        self,
        sheet: RateSheet,
        name: str,
        own: RateInput,
        of: str,
        assigned: set[int],
        parent: "Team | None" = None,
    ) -> None:
        super().__init__(sheet, name, own.scope, own.currency)
        self.with_cost = parent is None
        label, nobody = ("Who can log time", "Everyone")
        if parent:
            label, nobody = f"Who can log {of}", "Everyone on the project"
        self.assigned: set[int] = self._add_picker(label, assigned, nobody)
        self.reassigned = self.assigned != assigned
        listed = self.assigned | self._with_rates() | self.on_page
        listed |= self._add_adder(listed, of)
        allowed = self.assigned or (parent and parent.assigned)
        for pk, member in sheet.members_by_id.items():
            if pk in listed:
                self._add_row(
                    member, f"on {of}", note="Not assigned" if allowed and pk not in allowed else ""
                )

    def _add_adder(self, listed: set[int], of: str) -> set[int]:
        name = f"{self.name}-add"
        field = self.sheet.fields[name] = forms.TypedChoiceField(
            label=f"Add a member's rate on {of}",
            choices=self._choices(),
            coerce=int,
            required=False,
            widget=forms.Select(PICKER),
        )
        added = {self.sheet.typed(name)} - {None, ""}
        if added:
            self.awaits_rates = True
            self.sheet.put(name, "")
        if others := [(pk, label) for pk, label in self._choices() if pk not in listed | added]:
            field.choices = [("", "Add a member's rate…"), *others]
            self.adder = self.sheet[name]
        return added
