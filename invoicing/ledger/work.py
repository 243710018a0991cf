"""What was worked, and on which days an invoice held it."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from decimal import Decimal
from functools import lru_cache
from typing import Any

from django.db import connection
from django.db.models import Q
from django.db.models.functions import Coalesce

from invoicing.invoices.models import ItemLink
from invoicing.ledger.figures import BEFORE, Cell, Figure, Movements
from invoicing.ledger.managers import FIRST_MANAGERS, managers_by_project
from invoicing.ledger.worth import LINK_DAY, LINK_RATE, places_for, worth_sql
from invoicing.sources.base import Wanted
from invoicing.sources.registry import unbilled_items
from invup.db.lookups import as_array
from invup.models import Firm
from invup.money import ZERO, decimal_places, units_in
from rates.queries import load_rate_book
from timeentries.filtering.filters import EntryFilter
from timeentries.pricing import rate_changes_sql
from timeentries.valuation import charged_rate, is_billable

# The spans in which an invoice took some work, and in which it let go of it.
Hold = tuple[int, int]
_NEVER = date.max

_HELD = """held AS NOT MATERIALIZED (
    SELECT link.*, invoice.client_id, invoice.issued_on, invoice.counts_until
    FROM invoicing_link AS link
    JOIN invoicing_line AS line ON line.firm_id = %(firm)s AND line.id = link.line_id
    JOIN invoicing_invoice AS invoice ON invoice.firm_id = %(firm)s AND invoice.id = line.invoice_id
    WHERE link.firm_id = %(firm)s)"""

# Nearly all invoiced time has one live link and no other, so only the rest are gathered by entry. This is a
# statement of its own, because PostgreSQL would not run the next in parallel if it read a gathered table.
_OTHER_LINKS = f"""
    WITH {_HELD}
    SELECT entry_id, max(entry.date),
           array_agg(ARRAY[width_bucket(coalesce(held.issued_on, %(never)s), %(bounds)s), width_bucket(
               CASE WHEN released THEN coalesce(held.counts_until, returns_on, note.issued_on)
                    ELSE %(never)s END, %(bounds)s)]),
           CASE WHEN NOT EXISTS (SELECT FROM invoicing_link WHERE firm_id = %(firm)s AND NOT released
                                 AND NOT is_rebill AND entry_id = held.entry_id)
                THEN min(held.id) FILTER (WHERE NOT released) END
    FROM held JOIN timeentries_entry AS entry ON entry.id = entry_id
    LEFT JOIN invoicing_invoice AS note ON note.id = credited_by_id
    WHERE released OR is_rebill GROUP BY entry_id
"""
# Time that was settled before the period is left out by its line, which spares joining all of it first.
_INVOICED = f"""
    WITH {_HELD}
    SELECT entry.id, entry.date, entry.project_id, entry.member_id, entry.currency, entry.seconds,
           entry.billed_seconds, link.client_id, {LINK_RATE} AS rate, {LINK_DAY} AS day,
           width_bucket(link.issued_on, %(bounds)s) AS taken, false AS elsewhere, true AS earns
    FROM held AS link
    JOIN timeentries_entry AS entry ON entry.firm_id = %(firm)s AND entry.id = link.entry_id
    WHERE NOT released AND (NOT is_rebill OR link.id = ANY(%(leading_links)s::bigint[]))
    AND (link.date >= %(first)s OR link.line_id IN (
        SELECT line.id FROM invoicing_line AS line JOIN invoicing_invoice AS own ON own.id = invoice_id
        WHERE line.firm_id = %(firm)s AND (own.issued_on IS NULL OR own.issued_on >= %(first)s)))
"""
_NOT_INVOICED = """
    SELECT id, date, project_id, member_id, service_id, currency, seconds, billed_seconds,
           NULL::bigint AS client_id, locked_rate AS rate, locked_day_seconds AS day, NULL::integer AS taken,
           invoiced_elsewhere AS elsewhere, invoiced_elsewhere AS earns
    FROM timeentries_entry
    WHERE firm_id = %(firm)s AND billable AND NOT invoiced AND (
        NOT invoiced_elsewhere AND date <= %(latest)s OR date BETWEEN %(first)s AND %(last)s)
"""


def _summed(time: str, deciders: Sequence[str], lengths: str) -> str:
    """`deciders` are what an unlocked rate depends on, and `lengths` lists the time that it is to price."""
    worth, billed = (
        worth_sql(each, "rate", "day", "time.currency") for each in ("seconds", "billed_seconds")
    )
    return f"""
        SELECT {{cell}}, width_bucket(time.date, %(bounds)s), taken, holds, elsewhere, {", ".join(deciders)},
               min(time.date), sum({worth}),
               sum({billed} - {worth}) FILTER (WHERE billed_seconds IS NOT NULL), {lengths}
        FROM ({time}) AS time
        JOIN rates_project AS project ON project.firm_id = %(firm)s AND project.id = time.project_id
        LEFT JOIN {FIRST_MANAGERS} AS manager ON manager.project_id = project.id
        LEFT JOIN unnest(%(others)s::bigint[], %(holds)s::integer[]) AS other (entry_id, holds)
             ON other.entry_id = time.id
        WHERE (earns OR project.billing = 'hourly') {{only}}
        GROUP BY 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14
    """


_ERA = f"width_bucket(time.date, {rate_changes_sql('%(firm)s')})"
# Invoiced time is summed apart, as it needs far fewer groups.
_TIME = (
    _summed(_INVOICED, ["NULL::bigint"] * 4, "NULL, NULL"),
    _summed(
        _NOT_INVOICED,
        [
            f"CASE WHEN rate IS NULL THEN {column} END"
            for column in ("time.member_id", "time.project_id", "service_id", _ERA)
        ],
        """array_agg(seconds) FILTER (WHERE rate IS NULL),
           array_agg(ARRAY[seconds, billed_seconds])
               FILTER (WHERE rate IS NULL AND billed_seconds IS NOT NULL)""",
    ),
)
_CELL = {
    "client_id": "coalesce(time.client_id, project.client_id)",
    "project_id": "time.project_id",
    "member_id": "time.member_id",
    "manager_id": "manager.member_id",
    "record": "'entry ' || time.id",
    "currency": "time.currency",
}


def add_time(firm: Firm, moves: Movements) -> None:
    """Invoiced time is worth what it was drafted at. The rest is worth its lock, or else today's rate."""
    first, last = moves.bounds[0], moves.bounds[-1] - timedelta(1)
    only = "".join(f" AND {_CELL[name]} IS NOT DISTINCT FROM %({name})s" for name in moves.only)
    values: dict[str, Any] = {
        "firm": firm.pk,
        "first": first,
        "last": last,
        "never": _NEVER,
        "bounds": list(moves.bounds),
    }
    with connection.cursor() as cursor:
        cursor.execute(_OTHER_LINKS, values)
        others = cursor.fetchall()
        # Entries that were held alike share a number, and so a row.
        numbers: dict[tuple[Hold, ...], int] = {(): 0}
        held = (tuple((taken, ended) for taken, ended in holds) for _, _, holds, _ in others)
        values |= {
            "others": as_array(entry_id for entry_id, *_ in others),
            "holds": as_array(numbers.setdefault(each, len(numbers)) for each in held),
            "latest": max([last, *(day for _, day, _, _ in others)]),
            # The re-bills that stand in for a first link that has been released.
            "leading_links": as_array(link_id for *_, link_id in others if link_id),
        }
        values |= places_for(firm.currency) | dict[str, Any](moves.only)
        rows = []
        for statement in _TIME:
            cursor.execute(statement.format(cell=moves.columns(**_CELL), only=only), values)
            rows += cursor.fetchall()
    never, numbered = moves.span_of(_NEVER), list(numbers)
    for (cell, span, taken, number, elsewhere), (worked, written) in _priced(firm, rows).items():
        holds = numbered[number or 0]
        own = holds if taken is None else (*holds, (taken, never))
        _add_work(moves, Cell._make(cell), span, own, worked, written, elsewhere=elsewhere)


def _priced(firm: Firm, rows: Sequence[Any]) -> dict[Any, list[Decimal]]:
    """Adds up the worth and the write-downs of rows that differ only in what decides their rate."""
    sums: dict[Any, list[Decimal]] = defaultdict(lambda: [ZERO, ZERO])
    unlocked: dict[Any, tuple[list[int], list[list[int]]]] = defaultdict(lambda: ([], []))
    if deciders := [row[10:15] for row in rows if row[10]]:
        members, projects, _, _, days = map(set, zip(*deciders, strict=True))
        book = load_rate_book(firm, member_ids=members, project_ids=projects, days=days)
    for row in rows:
        member, project, service, _, day, worked, written, time, changed = row[10:]
        key = (row[:6], *row[6:10])
        if member:
            rate, source = book.bill_rate((member, project, service, day, row[5]))
            times, changes = unlocked[key, charged_rate(is_billable(True, source), rate)]
            times += time
            changes += changed or ()
        else:
            sums[key][0] += worked
            sums[key][1] += written or ZERO
    for (key, rate), (times, changes) in unlocked.items():
        places, own = decimal_places(key[0][-1]), sums[key]
        own[0] += _each_rounded(times, rate, places)
        if changes:
            before, after = (_each_rounded(each, rate, places) for each in zip(*changes, strict=True))
            own[1] += after - before
    return sums


def _each_rounded(times: Sequence[int], rate: Decimal, places: int) -> Decimal:
    """The sum of `value_of` each, in whole numbers, which is many times as fast."""
    top, bottom = _per_second(rate, places)
    return Decimal(sum([(top * seconds + bottom) // (2 * bottom) for seconds in times])).scaleb(-places)


@lru_cache(maxsize=4096)
def _per_second(rate: Decimal, places: int) -> tuple[int, int]:
    (top, bottom), unit = rate.as_integer_ratio(), units_in(1, rate).denominator
    return 2 * top * 10**places, bottom * unit


def add_items(firm: Firm, moves: Movements) -> None:
    """Completed milestones, and billable expenses at the price that they are billed for."""
    managers = managers_by_project(firm) if moves.is_apart("manager_id") else {}
    holds: dict[str, list[Hold]] = defaultdict(list)
    items: dict[str, tuple[Any, ...]] = {}
    for record, issued_on, ended_on, item in _item_links(firm, moves.bounds[0]):
        holds[record].append((moves.span_of(issued_on or _NEVER), moves.span_of(ended_on or _NEVER)))
        if not ended_on:
            items[record] = item
    # One that is dated later can still have been on an invoice by then.
    wanted = Wanted(filter=EntryFilter(date_to=None if holds else moves.bounds[-1]))
    for each in unbilled_items(firm, wanted):
        item = each.client_id, each.project_id, each.member_id, each.currency, each.date, each.amount
        items[f"{each.source} {each.id}"] = item
    for record, (client, project, member, currency, day, amount) in items.items():
        cell = moves.narrowed(Cell(client, project, member, managers.get(project), record, currency))
        _add_work(moves, cell, moves.span_of(day), holds[record], amount)


def _item_links(firm: Firm, first: date) -> Iterator[tuple[str, date | None, date | None, tuple[Any, ...]]]:
    """Leaves out those that were worked and invoiced before the first day, and still are."""
    settled = Q(released=False, date__lt=first, line__invoice__issued_on__lt=first)
    invoice = (f"line__invoice__{name}" for name in ("issued_on", "counts_until", "client"))
    returns_on = Coalesce("returns_on", "credited_by__issued_on")
    columns: tuple[Any, ...] = ("source", "milestone", "expense", returns_on, "released", *invoice)
    links = ItemLink.objects.filter(firm=firm).exclude(settled)
    for row in links.values_list(*columns, "project", "member", "currency", "date", "amount"):
        source, milestone, expense, credited_on, released, issued_on, void_from, *item = row
        ended_on = (void_from or credited_on) if released else None
        yield f"{source} {milestone or expense}", issued_on, ended_on, tuple(item)


def _add_work(
    moves: Movements,
    cell: Cell,
    span: int,
    holds: Sequence[Hold],
    worked: Decimal,
    written_up: Decimal = ZERO,
    *,
    elsewhere: bool = False,
) -> None:
    value = worked + written_up
    moves.add(cell, span, Figure.WORKED, worked)
    moves.add(cell, span, Figure.WRITE_DOWNS, written_up)
    if elsewhere:
        moves.add(cell, span, Figure.ELSEWHERE, -value)
        return
    was_open = was_ahead = False
    for turn in sorted({BEFORE, span, *(each for hold in holds for each in hold)}):
        is_held = any(taken <= turn < ended for taken, ended in holds)
        is_open, is_ahead = turn >= span and not is_held, turn < span and is_held
        moves.add(cell, turn, Figure.MOVED, value * (is_open - was_open))
        moves.add(cell, turn, Figure.AHEAD, value * (is_ahead - was_ahead))
        was_open, was_ahead = is_open, is_ahead
