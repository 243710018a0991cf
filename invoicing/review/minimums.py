"""The minimum time that a contract adds to a draft, as the draft's entries now call for it."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from datetime import date
from typing import NamedTuple

from django.db.models import Max

from invoicing.contracts.calculations import MinimumKey, TopUp, floor_of, top_ups
from invoicing.contracts.claims import matches, time_of
from invoicing.contracts.history import DatedRow, dated_rows
from invoicing.contracts.ledger import standing_minimums
from invoicing.contracts.models import ChargedMinimum, Contract, ContractRow
from invoicing.contracts.preview import priced_by_row
from invoicing.contracts.records import Records
from invoicing.invoices.letterhead import in_language_of
from invoicing.invoices.models import Invoice, Line, Link
from invoicing.products.models import Calculation
from invoicing.rules import line_names
from invoicing.rules.grouping import Billable
from invoicing.rules.lines import lump
from invoicing.rules.rounding import rounding_in
from invup.money import ZERO
from rates.chain import Source

TimeByLine = Mapping[int, list[Billable]]


class Floor(NamedTuple):
    row: ContractRow
    key: MinimumKey
    # Whether each of its entries is invoiced.
    entries: Mapping[int, bool]


def minimum_time(invoice: Invoice, by_line: TimeByLine) -> dict[int, list[TopUp]]:
    """By line."""
    added: dict[int, list[TopUp]] = defaultdict(list)
    for charged, own in _charged(invoice, by_line):
        added[charged.line_id] += own
    return dict(added)


def drop_unused_minimums(invoice: Invoice, by_line: TimeByLine) -> None:
    """A task that has left the draft gets its minimum on the invoice that bills it."""
    if unused := [charged.pk for charged, added in _charged(invoice, by_line) if not added]:
        ChargedMinimum.objects.filter(firm=invoice.firm_id, pk__in=unused).delete()


def open_floor(invoice: Invoice, link: Link) -> Floor | None:
    """The minimum that applies to the link's task, unless some invoice has dealt with it."""
    run = invoice.runs.select_related("contract").first()
    if run is None or link.line.pool_id or link.entry is None:
        return None
    contract, entry = run.contract, link.entry
    own = time_of(contract, date.max).filter(pk=entry.pk)
    rows = (dated.under(dated.terms_for_time(link.date)) for dated in _rows(contract).values())
    row = next((row for row in rows if row.pricing.counts_time and own.filter(matches(row)).exists()), None)
    if row is None or not row.pricing.minimum_seconds:
        return None
    key = floor_of(contract.schedule, link.date, entry.project_id, entry.task_id)
    entries = _entries_by_floor(row, key.period_start)[key]
    links = Link.objects.filter(firm=invoice.firm_id, entry__any=list(entries), released=False, seconds__gt=0)
    elsewhere = links.exclude(line__invoice=invoice).exclude(source=Source.NON_BILLABLE)
    if elsewhere.exists() or key in standing_minimums(invoice.firm, [row], key.period_start)[row.pk]:
        return None
    return Floor(row, key, entries)


def top_up(invoice: Invoice, floor: Floor, by_line: TimeByLine) -> list[TopUp]:
    """Unbilled time, such as a held entry, counts towards a minimum, as a later run will bill it."""
    on_draft = [each for time in by_line.values() for each in time if each.id in floor.entries]
    unbilled_ids = [pk for pk, invoiced in floor.entries.items() if not invoiced]
    later = priced_by_row(floor.row, unbilled_ids, rounding_in(invoice.rounding), Records(invoice.firm))
    minimum = floor.row.pricing.minimum_seconds or 0
    return top_ups(on_draft, later, minimum, floor.row.contract.schedule, met=())


def charge_minimum(floor: Floor, beside: Line) -> Line:
    """Returns the line that is to hold it. One that is new is still empty."""
    row, line = floor.row, beside
    of_row = ChargedMinimum.objects.filter(firm=line.firm_id, line__invoice=line.invoice, row_id=row.pk)
    if row.pricing.calculation == Calculation.TIME:
        other = of_row.filter(line__links=None).first()
        line = other.line if other else _empty_line(beside)
    of_row.get_or_create(
        firm=line.firm, contract=row.contract, row_id=row.pk, line=line, **floor.key._asdict()
    )
    return line


def _empty_line(beside: Line) -> Line:
    invoice = beside.invoice
    with in_language_of(invoice):
        name = line_names.written(line_names.MINIMUM)
    return invoice.lines.create(
        firm=invoice.firm,
        name=name,
        position=invoice.lines.aggregate(last=Max("position"))["last"] + 1,
        tax1_id=beside.tax1_id,
        tax2_id=beside.tax2_id,
        **lump(ZERO)._asdict(),
    )


def _charged(invoice: Invoice, by_line: TimeByLine) -> Iterator[tuple[ChargedMinimum, list[TopUp]]]:
    minimums = list(ChargedMinimum.objects.filter(firm=invoice.firm_id, line__invoice=invoice))
    if not minimums:
        return
    rows = _rows(minimums[0].contract)
    of_terms: dict[tuple[int, date], list[ChargedMinimum]] = defaultdict(list)
    for charged in minimums:
        of_terms[charged.row_id, charged.period_start].append(charged)
    for (row_id, first_day), own in of_terms.items():
        if (dated := rows.get(row_id)) is None:
            continue
        row = dated.under(dated.terms_for_time(first_day))
        entries = _entries_by_floor(row, first_day)
        for charged in own:
            key = MinimumKey(first_day, charged.project_id, charged.task_id)
            # A row has one line for both its time and its minimum, or a line for the minimum alone.
            time = {charged.line_id: by_line[charged.line_id]} if charged.line_id in by_line else by_line
            yield charged, top_up(invoice, Floor(row, key, entries[key]), time)


def _rows(contract: Contract) -> dict[int, DatedRow]:
    return {each.row.pk: each for each in dated_rows(contract, contract.rows.select_related("product"))}


def _entries_by_floor(row: ContractRow, since: date) -> dict[MinimumKey, dict[int, bool]]:
    contract = row.contract
    entries = time_of(contract, date.max).filter(
        matches(row), date__gte=since, currency=contract.currency, invoiced_elsewhere=False
    )
    found: dict[MinimumKey, dict[int, bool]] = defaultdict(dict)
    columns = ("id", "invoiced", "date", "project", "task")
    for pk, invoiced, day, project_id, task_id in entries.values_list(*columns):
        found[floor_of(contract.schedule, day, project_id, task_id)][pk] = invoiced
    return found
