"""The minimum time that a contract added to a draft, as the draft's entries now call for it."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from datetime import date
from typing import NamedTuple

from invoicing.contracts.calculations import MinimumKey, TopUp, floor_of, top_ups
from invoicing.contracts.claims import matches, time_of
from invoicing.contracts.history import dated_rows
from invoicing.contracts.models import ChargedMinimum, ContractRow
from invoicing.contracts.preview import priced_by_row
from invoicing.contracts.records import Records
from invoicing.invoices.models import Invoice
from invoicing.rules.grouping import Billable
from invoicing.rules.rounding import rounding_in


class _Floor(NamedTuple):
    charged: ChargedMinimum
    row: ContractRow
    on_draft: list[Billable]
    unbilled_ids: list[int]


def minimum_time(invoice: Invoice, by_line: Mapping[int, list[Billable]]) -> dict[int, list[TopUp]]:
    """By line. Unbilled time, such as a held entry, counts towards a minimum, as a later run will bill it."""
    added: dict[int, list[TopUp]] = defaultdict(list)
    records, rounding = Records(invoice.firm), rounding_in(invoice.rounding)
    for charged, row, on_draft, unbilled_ids in _floors(invoice, by_line):
        if on_draft:
            later = priced_by_row(row, unbilled_ids, rounding, records)
            minimum = row.pricing.minimum_seconds or 0
            added[charged.line_id] += top_ups(on_draft, later, minimum, row.contract.schedule, met=())
    return dict(added)


def drop_unused_minimums(invoice: Invoice, by_line: Mapping[int, list[Billable]]) -> None:
    """A task that has left the draft gets its minimum on the invoice that bills it."""
    unused = [floor.charged.pk for floor in _floors(invoice, by_line) if not floor.on_draft]
    ChargedMinimum.objects.filter(firm=invoice.firm_id, pk__in=unused).delete()


def _floors(invoice: Invoice, by_line: Mapping[int, list[Billable]]) -> Iterator[_Floor]:
    minimums = list(ChargedMinimum.objects.filter(firm=invoice.firm_id, line__invoice=invoice))
    if not minimums:
        return
    contract = minimums[0].contract
    rows = {each.row.pk: each for each in dated_rows(contract, contract.rows.select_related("product"))}
    billed = {each.id: (line_id, each) for line_id, time in by_line.items() for each in time}
    of_terms: dict[tuple[int, date], list[ChargedMinimum]] = defaultdict(list)
    for charged in minimums:
        of_terms[charged.row_id, charged.period_start].append(charged)
    for (row_id, first_day), own in of_terms.items():
        if (dated := rows.get(row_id)) is None:
            continue
        row = dated.under(dated.terms_for_time(first_day))
        entries = time_of(contract, date.max).filter(
            matches(row), date__gte=first_day, currency=contract.currency, invoiced_elsewhere=False
        )
        of_floor = defaultdict(list)
        for pk, invoiced, *where in entries.values_list("id", "invoiced", "date", "project", "task"):
            of_floor[floor_of(contract.schedule, *where)].append((pk, invoiced))
        for charged in own:
            found = of_floor[MinimumKey(first_day, charged.project_id, charged.task_id)]
            held = [billed[pk] for pk, _ in found if pk in billed]
            # A row has one line for both its time and its minimum, or a line for the minimum alone.
            is_alone = charged.line_id not in by_line
            on_draft = [time for line_id, time in held if is_alone or line_id == charged.line_id]
            yield _Floor(charged, row, on_draft, [pk for pk, invoiced in found if not invoiced])
