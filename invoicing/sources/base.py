"""What billing asks of each source of items."""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from operator import attrgetter
from typing import Any

from django.db.models import Q, QuerySet

from invoicing.rules.conversion import Target, convert_amount
from invoicing.rules.grouping import NAME_LIMIT, PlannedLine
from invoicing.rules.items import Item
from invoicing.rules.lines import lump
from invup.models import Firm
from invup.money import ZERO
from invup.text.strings import shorten
from rates.models import Project
from timeentries.filtering.filters import EntryFilter


@dataclass(frozen=True)
class Wanted:
    """Which unbilled items to list."""

    # None takes all. Among the ids, None stands for projects without a client.
    client_ids: Collection[int | None] | None = None
    filter: EntryFilter = field(default_factory=EntryFilter)
    # By project, in place of what is saved.
    clients: Mapping[int, int | None] = field(default_factory=dict)
    currencies: Mapping[int, str] = field(default_factory=dict)
    billings: Mapping[int, str] = field(default_factory=dict)

    def suppose(self, project: Project) -> None:
        """Changes a project that was loaded with an item, and that is never saved."""
        project.client_id = self.clients.get(project.pk, project.client_id)
        project.currency = self.currencies.get(project.pk, project.currency)

    def condition(self, *, date: str, member: str | None = None) -> Q:
        """For a model with a `project`, given the names of its other columns.

        An item has no service, task or topic, and may have no member, so asking for one leaves it out.
        """
        asked = self.filter
        if asked.service_ids or asked.task_ids or asked.topic_ids or (asked.member_ids and not member):
            return Q(pk__in=[])
        lookups = {
            f"{date}__gte": asked.date_from,
            f"{date}__lte": asked.date_to,
            "project__client__in": asked.client_ids,
            "project__in": asked.project_ids,
            f"{member}__in": asked.member_ids,
        }
        condition = Q(**{lookup: value for lookup, value in lookups.items() if value})
        if self.client_ids is None:
            return condition
        named = Q(project__client__any=[pk for pk in self.client_ids if pk])
        if None in self.client_ids:
            named |= Q(project__client=None)
        if self.clients:
            joining = [pk for pk, client_id in self.clients.items() if client_id in self.client_ids]
            named = (named & ~Q(project__in=self.clients)) | Q(project__in=joining)
        return condition & named


class ItemSource(ABC):
    # Stored in links. It is also their column that points at the item, and the noun in messages.
    name: str

    @property
    def plural(self) -> str:
        return f"{self.name}s"

    @abstractmethod
    def rows(self, firm: Firm) -> QuerySet[Any]:
        """All of the firm's, billed or not."""

    @abstractmethod
    def unbilled(self, firm: Firm, wanted: Wanted, *, lock: bool = False) -> list[Item]:
        """For any number of clients, in a fixed number of queries. `lock` locks the rows in id order."""

    @abstractmethod
    def mark(self, firm: Firm, ids: Collection[int], *, invoiced: bool) -> None:
        """Keeps the rows' `invoiced` marks in step with their links."""

    def plan(
        self, items: Sequence[Item], *, by_category: bool = False, target: Target | None = None
    ) -> list[PlannedLine]:
        """Without a target, the items share a currency."""
        groups: dict[tuple[str | int, str], list[Item]] = defaultdict(list)
        for item in sorted(items, key=attrgetter("date", "id")):
            groups[(by_category and item.category) or item.id, item.currency].append(item)
        lines = []
        for (group, currency), own in groups.items():
            first, amount = own[0], sum((item.amount for item in own), ZERO)
            figures, conversion = lump(amount), None
            if target and currency != target.currency:
                figures, conversion = convert_amount(amount, currency, target)
            name = shorten((by_category and first.category) or first.name, 2 * NAME_LIMIT)
            key = f"{self.name}-{group}-{currency}"
            lines.append(PlannedLine(key, name, figures, (), 0, conversion=conversion, items=own))
        return lines
