"""Figures as the cells of an export."""

from collections.abc import Sequence
from decimal import Decimal
from functools import lru_cache

from invup.downloads.csv import Cell
from invup.money import Money, hours_in, round_to, trim
from reports.tabs.groups import CALENDAR, By, Group

_DETAILS = {By.PROJECT: By.CLIENT, By.TASK: By.PROJECT}


@lru_cache(maxsize=4096)
def hours(seconds: int) -> Decimal:
    """Four decimals are enough to tell one second from the next."""
    return trim(round_to(hours_in(seconds), 4), 2)


def group_headings(levels: Sequence[By]) -> list[Cell]:
    """A project comes with its client, and a task with its project, unless that is a column already."""
    return [each.label for by in levels for each in (by, _detail_of(by, levels)) if each]


def group_cells(groups: Sequence[Group], levels: Sequence[By]) -> list[Cell]:
    cells: list[Cell] = []
    for group, by in zip(groups, levels, strict=True):
        cells.append(group.key if by in CALENDAR else group.name)
        if _detail_of(by, levels):
            cells.append(group.detail)
    return cells


def _detail_of(by: By, levels: Sequence[By]) -> By | None:
    return None if _DETAILS.get(by) in levels else _DETAILS.get(by)


def amount_headings(label: str, total: Sequence[Money]) -> list[Cell]:
    """A column for each currency, so that a column's sum means something."""
    return [f"{label} ({each.code})" for each in total]


def amount_cells(amounts: Sequence[Money], total: Sequence[Money]) -> list[Cell]:
    by_currency = {each.code: each.amount for each in amounts}
    return [by_currency.get(each.code) for each in total]
