"""Makes the allocations of each thing that can happen to an invoice."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Any

from invoicing.ledger import documents
from invoicing.ledger.documents import Document, Row
from invoicing.ledger.shares import (
    IssuedLine,
    Place,
    Shares,
    Work,
    add_to,
    as_cleared,
    share_credit,
    share_invoice,
)
from invoicing.rules.rounding import rounding_in
from invup.money import ZERO, multiply


def allocate_invoices(invoices: Sequence[Document], home: str) -> None:
    """Of one firm. They are read and written together, which is what makes an upgrade quick."""
    lines = documents.lines_by_document(invoices[0], [each.id for each in invoices])
    invoice_of = {line.id: pk for pk, own in lines.items() for line in own}
    work: dict[int, list[Work]] = defaultdict(list)
    for each in documents.work_on_lines(invoices[0], invoice_of):
        work[invoice_of[each.place.line_id]].append(each)
    rows: list[tuple[Document, date, Row]] = []
    for invoice in invoices:
        rounding, rate = rounding_in(invoice.rounding), documents.home_rate_of(invoice, home)
        shares = share_invoice(lines[invoice.id], work[invoice.id], rounding, invoice.currency)
        rows += [(invoice, invoice.issued_on, row) for row in _at_home(shares, rate, home)]
    documents.append_all("issue", rows)


def allocate_void(invoice: Document, day: date) -> None:
    rows = [
        Row(place, share.opposite, rate, *(None if each is None else -each for each in at_home))
        for _, (place, share, rate, *at_home) in documents.rows_so_far(invoice)
    ]
    documents.append(invoice, "void", day, rows)


def allocate_credit(note: Document, home: str) -> None:
    """Named work takes its own credit. The rest falls on what is left, so the last leaves nothing."""
    earlier = list(documents.rows_so_far(note))
    issued = {row.place: row.share.amount for cause, row in earlier if cause == "issue"}
    left: dict[Place, Decimal] = defaultdict(Decimal)
    for _, row in earlier:
        left[row.place] += row.share.amount
    named: dict[Place, Fraction] = defaultdict(Fraction)
    for work in documents.work_on(note, "link.credited_by_id = %(id)s"):
        named[work.place] += work.value
    originals = {line.id: line for line in documents.lines_of(note, note.corrects_id)}
    places: dict[int, list[Place]] = defaultdict(list)
    for place in issued:
        places[place.line_id].append(place)

    shares: Shares = {}
    credited = documents.credited_by_line(note)
    for line in documents.lines_of(note):
        net = line.amount - line.discount
        if line.credits_id:
            original, own = originals[line.credits_id], places[line.credits_id]
            is_last = credited[original.id] == original.amount - original.discount
            found = share_credit(net, own, [left, issued] if is_last else [named, issued], note.currency)
        else:
            own = [place for each in _lines_like(line, list(originals.values())) for place in places[each.id]]
            found = share_credit(net, own, [left, issued], note.currency)
        add_to(shares, found)
        for place, share in found:
            left[place] += share.amount
    rows = [row for _, row in earlier]
    documents.append(note, "credit", note.issued_on, list(_at_home(shares, rows[0].home_rate, home, rows)))


def _lines_like(credit: IssuedLine, lines: Sequence[IssuedLine]) -> Sequence[IssuedLine]:
    """Those that a credit of an amount stands for: the same deposit or none, and the same taxes."""
    alike = [line for line in lines if line.deducts_id == credit.deducts_id] or lines
    return [line for line in alike if line.tax_ids == credit.tax_ids] or alike


def allocate_release(note: Document, day: date, home: str, condition: str, **values: Any) -> None:
    """Returns to work in progress what the note credited of the links that meet the SQL `condition`."""
    work = documents.work_on(note, f"link.credited_by_id = %(id)s AND {condition}", **values)
    if not work:
        return
    lines = {line.id: line for line in documents.lines_of(note, note.corrects_id)}
    cleared = ((each.place, as_cleared(each, lines[each.place.line_id], note.currency)) for each in work)
    shares = add_to({}, ((place, share.opposite._replace(credit=share.cleared)) for place, share in cleared))
    earlier = [row for _, row in documents.rows_so_far(note)]
    rows = _at_home(shares, earlier[0].home_rate, home, earlier)
    documents.append(note, "release", day, list(rows))


def _at_home(shares: Shares, rate: Decimal | None, home: str, earlier: Sequence[Row] = ()) -> Iterator[Row]:
    """The invoice's running sum is what is rounded, so its credits cancel it in the home currency too."""
    so_far = sum((row.share.amount for row in earlier), ZERO)
    reached = sum((row.home_amount or ZERO for row in earlier), ZERO)
    for place, share in shares.items():
        if rate is None:
            yield Row(place, share, None, None, None)
            continue
        so_far += share.amount
        before, reached = reached, multiply(so_far, rate, home)
        yield Row(place, share, rate, reached - before, multiply(share.worked, rate, home))
