"""What was asked of an export, and what earlier ones have held."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from typing import ClassVar

from django.db.models import Min
from django.utils import timezone

from invoicing.exports.models import ExportFile, ExportMark
from invup.models import Member


@dataclass(frozen=True)
class Choice(ABC):
    actor: Member
    layout: str
    first: date
    last: date
    # The day of the statuses.
    today: date = field(default_factory=timezone.localdate)
    only_new: bool = False

    # What it holds, in the singular and the plural.
    nouns: ClassVar[tuple[str, str]]

    @property
    @abstractmethod
    def held(self) -> dict[str, date]:
        """The day of each thing that it holds, by its key."""

    @property
    def keys(self) -> list[str]:
        """What counts as exported once the file is made."""
        return list(self.held)

    @property
    def name(self) -> str:
        return f"{self.actor.firm.slug}-{self.layout}-{self.first}-to-{self.last}"

    @cached_property
    def exported(self) -> set[str]:
        marks = ExportMark.objects.filter(firm=self.actor.firm, layout=self.layout)
        return set(marks.values_list("key", flat=True))

    @cached_property
    def since(self) -> date:
        """What is new can be dated in a period that has been exported, and must not be missed."""
        if not self.only_new:
            return self.first
        files = ExportFile.objects.filter(firm=self.actor.firm, layout=self.layout)
        return min(self.first, files.aggregate(first=Min("date_from"))["first"] or self.first)

    def wants(self, key: str) -> bool:
        return not (self.only_new and key in self.exported)

    @property
    def backdated_count(self) -> int:
        return sum(day < self.first for day in self.held.values())

    @property
    def repeated_count(self) -> int:
        return len(self.exported & self.held.keys())
