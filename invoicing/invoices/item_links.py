"""Ties items to lines, and lets them go. Each item's invoiced mark is kept in step."""

from collections.abc import Sequence

from django.db.models import QuerySet

from invoicing.invoices.models import ItemLink, Line
from invoicing.rules.items import Item
from invoicing.sources.registry import ITEM_SOURCES
from invup.models import Firm

_COPIED = (
    "source",
    "project_id",
    "member_id",
    "date",
    "name",
    "project_name",
    "category",
    "amount",
    "currency",
)


def link_items(firm: Firm, billed: Sequence[tuple[Line, Item]]) -> None:
    """The caller holds the items' row locks."""
    ItemLink.objects.bulk_create(
        ItemLink(
            firm=firm,
            line=line,
            **{f"{item.source}_id": item.id},
            **{name: getattr(item, name) for name in _COPIED},
        )
        for line, item in billed
    )
    for source in ITEM_SOURCES:
        if ids := [item.id for _, item in billed if item.source == source.name]:
            source.mark(firm, ids, invoiced=True)


def release_items(firm: Firm, links: QuerySet[ItemLink]) -> list[ItemLink]:
    """Returns the links that were live. The caller holds their invoice's lock."""
    if not (live := list(links.filter(released=False))):
        return []
    for source in ITEM_SOURCES:
        if ids := [link.item_id for link in live if link.source == source.name and link.item_id]:
            # In id order, as those who bill them lock them.
            list(source.rows(firm).filter(pk__any=ids).order_by("id").select_for_update(no_key=True))
            source.mark(firm, ids, invoiced=False)
    ItemLink.objects.filter(firm=firm, pk__any=[link.pk for link in live]).update(released=True)
    return live
