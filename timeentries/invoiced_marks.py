"""The only changes that invoicing makes to entries. Callers hold the rows' locks."""

from collections.abc import Collection, Sequence
from decimal import Decimal

from django.db import connection

from invup.db.lookups import as_array
from invup.models import Firm
from invup.money import day_seconds_of
from rates.chain import Source
from timeentries.models import Entry


def mark_invoiced(firm: Firm, entries: Sequence[tuple[int, Decimal | None, Source]]) -> None:
    """Takes each entry's id with the rate and source to lock it at. No rate leaves its lock as it is."""
    lengths = as_array(day_seconds_of(rate) for _, rate, _ in entries)
    with connection.cursor() as cursor:
        cursor.execute(
            """
            UPDATE timeentries_entry AS entry
            SET invoiced = true,
                locked_rate = coalesce(billed.rate, entry.locked_rate),
                locked_source = CASE WHEN billed.rate IS NULL THEN entry.locked_source ELSE billed.source END,
                locked_day_seconds = CASE WHEN billed.rate IS NULL THEN entry.locked_day_seconds
                                          ELSE billed.day_seconds END
            FROM unnest(%s::bigint[], %s::numeric[], %s::text[], %s::integer[])
                AS billed (id, rate, source, day_seconds)
            WHERE entry.firm_id = %s AND entry.id = billed.id
            """,
            [*map(as_array, zip(*entries, strict=True)), lengths, firm.pk],
        )


def mark_unbilled(firm: Firm, entry_ids: Collection[int], *, unlock: bool) -> None:
    entries = Entry.objects.filter(firm=firm, pk__any=entry_ids)
    # An entry billed with no rate is held at 0 only while its invoice stands.
    unlocking = entries if unlock else entries.filter(locked_source=Source.NO_RATE)
    unlocking.update(invoiced=False, locked_rate=None, locked_source="", locked_day_seconds=None)
    entries.filter(invoiced=True).update(invoiced=False)
