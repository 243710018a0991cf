"""Ties entries to lines, and lets them go. Each entry's invoiced mark is kept in step."""

from collections.abc import Sequence

from django.db import connection
from django.db.models import QuerySet

from invoicing.invoices.models import Line, Link
from invoicing.rules.grouping import Billable
from invup.db.lookups import as_array
from invup.firms.models import Firm, LockPolicy
from invup.money import day_seconds_of
from timeentries.invoiced_marks import mark_invoiced, mark_unbilled
from timeentries.models import Entry
from timeentries.valuation import charged_rate

# A statement is held in memory several times over while it is sent.
BATCH = 10_000


def link_entries(firm: Firm, billed: Sequence[tuple[Line, Billable]]) -> int:
    """The caller holds the entries' row locks. Returns how many had their rate locked."""
    return sum(_link(firm, billed[start : start + BATCH]) for start in range(0, len(billed), BATCH))


def _link(firm: Firm, billed: Sequence[tuple[Line, Billable]]) -> int:
    rows = [
        (
            line.pk,
            entry.id,
            entry.seconds,
            entry.rate,
            entry.source,
            entry.invoiced,
            entry.covered,
            day_seconds_of(entry.rate),
        )
        for line, entry in billed
    ]
    with connection.cursor() as cursor:
        cursor.execute(
            """
            INSERT INTO invoicing_link (firm_id, line_id, entry_id, seconds, rate, source, is_rebill,
                                        covered_seconds, day_seconds, currency, date, description,
                                        member_name, project_name)
            SELECT entry.firm_id, billed.*, entry.currency, entry.date, entry.description,
                   member.name, project.name
            FROM unnest(%s::bigint[], %s::bigint[], %s::integer[], %s::numeric[], %s::text[], %s::boolean[],
                        %s::integer[], %s::integer[])
                AS billed (line_id, entry_id, seconds, rate, source, is_rebill, covered, day_seconds)
            JOIN timeentries_entry AS entry ON entry.firm_id = %s AND entry.id = billed.entry_id
            JOIN invup_member AS member ON member.firm_id = entry.firm_id AND member.id = entry.member_id
            JOIN rates_project AS project ON project.id = entry.project_id
            """,
            [*map(as_array, zip(*rows, strict=True)), firm.pk],
        )
    locks_now = firm.rate_lock_policy != LockPolicy.NONE
    marks = [
        (
            entry.id,
            charged_rate(True, entry.current.rate) if locks_now and not entry.locked else None,
            entry.current.source,
        )
        for _, entry in billed
    ]
    mark_invoiced(firm, marks)
    return sum(rate is not None for _, rate, _ in marks)


def release_links(firm: Firm, links: QuerySet[Link], *, unlock: bool) -> int:
    """Returns how many entries are unbilled again: those that no other live link holds."""
    live = links.filter(released=False)
    # Locked first, so that two invoices releasing one entry each see what the other did.
    entries = Entry.objects.filter(firm=firm, pk__in=live.values("entry")).order_by("id")
    entry_ids = set(entries.select_for_update(no_key=True).values_list("id", flat=True))
    live.update(released=True)
    still_held = Link.objects.filter(firm=firm, entry__any=entry_ids, released=False)
    freed = entry_ids - set(still_held.values_list("entry", flat=True))
    mark_unbilled(firm, freed, unlock=unlock)
    return len(freed)
