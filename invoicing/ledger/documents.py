"""Reads issued documents and appends their allocations."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal
from fractions import Fraction
from itertools import islice
from typing import Any, NamedTuple

from django.db import connection

from invoicing.ledger.shares import IssuedLine, Place, Share, Work
from invoicing.ledger.worth import LINK_DAY, LINK_RATE, places_for, worth_sql
from invup.db.lookups import as_array
from invup.money import SECONDS_PER_HOUR, rate_per, round_to
from rates.exchange.converter import EURO, LIFETIME, Converter, Quote

BATCH = 10_000


class Document(NamedTuple):
    firm_id: int
    id: int
    corrects_id: int | None
    client_id: int
    currency: str
    rounding: str
    issued_on: date


class Row(NamedTuple):
    place: Place
    share: Share
    home_rate: Decimal | None
    home_amount: Decimal | None
    home_worked: Decimal | None


def _fetch(statement: str, document: Document, **values: Any) -> list[Any]:
    known = {"firm": document.firm_id, "id": document.id, "invoice": document.corrects_id or document.id}
    with connection.cursor() as cursor:
        cursor.execute(statement, known | values)
        return cursor.fetchall()


def lines_of(document: Document, invoice_id: int | None = None) -> list[IssuedLine]:
    pk = invoice_id or document.id
    return lines_by_document(document, [pk])[pk]


def lines_by_document(any_one: Document, ids: Iterable[int]) -> dict[int, list[IssuedLine]]:
    """Of several documents of one firm."""
    statement = """
        SELECT line.invoice_id, line.id, line.amount, line.discount, exchange_rate, pool_id,
               coalesce(line.project_id, invoice.deposit_project_id, deposit.deposit_project_id),
               invoice.is_deposit OR deducts_id IS NOT NULL,
               line.id IN (SELECT line_id FROM invoicing_chargedminimum WHERE firm_id = %(firm)s),
               array_remove(ARRAY[least(tax1_id, tax2_id), greatest(tax1_id, tax2_id)], NULL),
               deducts_id, credits_id
        FROM invoicing_line AS line JOIN invoicing_invoice AS invoice ON invoice.id = line.invoice_id
        LEFT JOIN invoicing_invoice AS deposit ON deposit.id = deducts_id
        WHERE line.firm_id = %(firm)s AND line.invoice_id = ANY(%(ids)s::bigint[]) ORDER BY position"""
    lines: dict[int, list[IssuedLine]] = defaultdict(list)
    for pk, *line in _fetch(statement, any_one, ids=as_array(ids)):
        lines[pk].append(IssuedLine._make(line))
    return lines


def work_on(document: Document, condition: str = "true", **values: Any) -> list[Work]:
    """What the invoice's links hold. `condition` is SQL about `link`, which is either kind."""
    lines = "SELECT id FROM invoicing_line WHERE firm_id = %(firm)s AND invoice_id = %(invoice)s"
    return work_on_lines(document, [pk for (pk,) in _fetch(lines, document)], condition, **values)


def work_on_lines(
    document: Document, line_ids: Iterable[int], condition: str = "true", **values: Any
) -> list[Work]:
    """The lines can be those of any documents of its firm."""
    values |= places_for(document.currency)
    # Released time may have been deleted before there were allocations.
    drafted = "coalesce(link.drafted_seconds, link.seconds)"
    seconds, billed = (
        f"coalesce(entry.seconds, {drafted})",
        f"coalesce(entry.billed_seconds, entry.seconds, {drafted})",
    )
    worked, cleared = (worth_sql(each, LINK_RATE, LINK_DAY, "link.currency") for each in (seconds, billed))
    # The list and the OFFSET take the place of joins, which stale statistics can make quadratic.
    values["lines"] = as_array(line_ids)
    on_invoice = f"link.firm_id = %(firm)s AND link.line_id = ANY(%(lines)s::bigint[]) AND {condition}"
    statement = f"""
        SELECT link.line_id, 'time', entry.project_id, entry.member_id, entry.service_id, link.currency,
               link.rate, link.day_seconds, link.covered_seconds < {billed},
               sum({seconds}), sum({worked}), sum({cleared}), sum(link.seconds), sum(link.covered_seconds),
               sum({drafted} * coalesce(link.drafted_rate, link.rate))
        FROM invoicing_link AS link
        LEFT JOIN LATERAL (SELECT * FROM timeentries_entry WHERE id = link.entry_id OFFSET 0) AS entry ON true
        WHERE {on_invoice} GROUP BY 1, 3, 4, 5, 6, 7, 8, 9
        UNION ALL
        SELECT link.line_id, link.source, link.project_id, link.member_id, NULL, link.currency,
               NULL, NULL, false, 0, sum(link.amount), sum(link.amount), 0, 0, 0
        FROM invoicing_itemlink AS link WHERE {on_invoice} GROUP BY 1, 2, 3, 4, 6
        ORDER BY 1, 2, 3, 4, 5, 6, 7, 8, 9"""
    return [_as_work(Place._make(row[:6]), *row[6:]) for row in _fetch(statement, document, **values)]


def _as_work(
    place: Place, rate: Decimal | None, day_seconds: int | None, is_overage: bool, *sums: Any
) -> Work:
    seconds, worked, cleared, billed, covered, drafted = sums
    if rate is None:
        return Work(place, 0, worked, cleared, Fraction(worked), Fraction(worked))
    unit = day_seconds or SECONDS_PER_HOUR
    values = Fraction(rate) * billed / unit, Fraction(drafted) / unit
    return Work(
        place, seconds, worked, cleared, *values, rate_per(day_seconds, rate), billed, covered, is_overage
    )


def rows_so_far(document: Document) -> Iterator[tuple[str, Row]]:
    """The invoice's and its credit notes', each with its cause."""
    columns = ", ".join(f"own.{name}" for name in (*Place._fields, *Share._fields, *Row._fields[2:]))
    statement = f"""
        SELECT cause, {columns}
        FROM invoicing_allocation AS own JOIN invoicing_line AS line ON line.id = own.line_id
        WHERE own.firm_id = %(firm)s AND line.firm_id = %(firm)s AND line.invoice_id = %(invoice)s
        ORDER BY own.id"""
    width = len(Place._fields)
    for cause, *row in _fetch(statement, document):
        yield cause, Row(Place._make(row[:width]), Share._make(row[width:-3]), *row[-3:])


def credited_by_line(note: Document) -> dict[int, Decimal]:
    """What this note and those before it have taken back by naming each line."""
    statement = """
        SELECT credits_id, sum(line.amount - line.discount)
        FROM invoicing_line AS line JOIN invoicing_invoice AS note ON note.id = line.invoice_id
        WHERE line.firm_id = %(firm)s AND corrects_id = %(invoice)s AND note.id <= %(id)s GROUP BY 1"""
    return dict(_fetch(statement, note))


def home_rate_of(document: Document, home: str) -> Decimal | None:
    if document.currency == home:
        return Decimal(1)
    statement = """
        SELECT day, base, currency, units FROM rates_exchangerate WHERE firm_id = %(firm)s
        AND base = ANY(%(codes)s) AND currency = ANY(%(codes)s) AND day > %(after)s AND day <= %(day)s"""
    day = document.issued_on
    quotes = _fetch(statement, document, codes=[EURO, home, document.currency], after=day - LIFETIME, day=day)
    exchange = Converter(map(Quote._make, quotes)).rate(document.currency, home, day)
    return round_to(exchange.factor, 20) if exchange else None


def append(document: Document, cause: str, day: date, rows: Iterable[Row]) -> None:
    append_all(cause, ((document, day, row) for row in rows))


def append_all(cause: str, rows: Iterable[tuple[Document, date, Row]]) -> None:
    names = ["firm_id", "document_id", "client_id", "currency", "dated_on"]
    names += [*Place._fields, *Share._fields, "amount", *Row._fields[2:]]
    types = ["bigint", "bigint", "bigint", "text", "date"]
    types += ["bigint", "text", "bigint", "bigint", "bigint", "text", "bigint"]
    types += ["numeric"] * (len(names) - len(types))
    statement = f"""
        INSERT INTO invoicing_allocation (cause, {", ".join(names)})
        SELECT %s, * FROM unnest({", ".join(f"%s::{each}[]" for each in types)})"""
    flat = (
        (of.firm_id, of.id, of.client_id, of.currency, day, *place, *share, share.amount, *at_home)
        for of, day, (place, share, *at_home) in rows
    )
    with connection.cursor() as cursor:
        while batch := list(islice(flat, BATCH)):
            cursor.execute(statement, [cause, *map(as_array, zip(*batch, strict=True))])
