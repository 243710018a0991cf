"""Every source of items, asked as one."""

from collections import Counter
from collections.abc import Collection, Iterable, Sequence

from invoicing.rules.conversion import Target
from invoicing.rules.grouping import PlannedLine
from invoicing.rules.items import Item
from invoicing.sources.base import ItemSource, Wanted
from invoicing.sources.expenses import Expenses
from invoicing.sources.milestones import Milestones
from invup.models import Firm
from invup.text.strings import count_of

# Their lines follow those of time in this order, and their rows are locked after entries in this order.
ITEM_SOURCES: tuple[ItemSource, ...] = (Milestones(), Expenses())


def unbilled_items(
    firm: Firm, wanted: Wanted, *, without: Collection[str] = (), lock: bool = False
) -> list[Item]:
    """With those that await approval. `without` names sources to leave out."""
    asked = (source for source in ITEM_SOURCES if source.name not in without)
    return [item for source in asked for item in source.unbilled(firm, wanted, lock=lock)]


def plan_items(
    items: Sequence[Item], *, by_category: bool = False, target: Target | None = None
) -> list[PlannedLine]:
    return [
        line
        for source in ITEM_SOURCES
        for line in source.plan(
            [item for item in items if item.source == source.name], by_category=by_category, target=target
        )
    ]


def count_items(source_names: Iterable[str]) -> str:
    """Takes a name for each item, and gives "1 milestone and 2 expenses"."""
    counts = Counter(source_names)
    return " and ".join(
        count_of(counts[source.name], source.name, source.plural)
        for source in ITEM_SOURCES
        if counts[source.name]
    )
