"""CSV files, which every bank lays out in its own way."""

import re

from invoicing.bank.reader.amounts import Amounts
from invoicing.bank.reader.layout import DATE, Section, cell_at, sections_in
from invoicing.bank.reader.movements import Movement, Reading, opens_with_return, says_return, tidy
from invoicing.bank.reader.vocabulary import Column, currency_in, is_not_booked, is_total
from invup.money import known_currencies
from invup.refusals import Invalid
from invup.text.strings import shorten
from timeentries.imports.reader.dates import date_reader
from timeentries.imports.reader.numbers import SYMBOLS
from timeentries.imports.reader.table import Record

_MONEY = (Column.AMOUNT, Column.IN, Column.OUT)
_IBAN = re.compile(r"\b[A-Z]{2}\d\d(?: ?[A-Z0-9]){11,30}\b")
_DOLLARS = ["USD", "CAD", "AUD", "NZD", "SGD", "HKD", "MXN", "ARS", "CLP", "COP", "TWD"]


def read(text: str, reading: Reading) -> None:
    reading.format = "CSV"
    for section in sections_in(text, reading.interview):
        reading.add_statement(_movements(section, reading))


def _movements(section: Section, reading: Reading) -> list[Movement]:
    rows = [record for record in section.records if _is_booking(record, section, reading)]
    if not rows:
        return []
    days = {section.cell(cells, Column.DATE) for _, cells in rows}
    day_of = date_reader(days, (), None, reading.interview)
    amounts = Amounts(section, rows, reading)
    signed = amounts.signed()
    preamble = [cell for _, cells in section.preamble for cell in cells]
    account = next((found[0] for cell in preamble if (found := _IBAN.search(cell))), "")
    # A sentence may hold a word such as ALL or TOP, which are currencies too.
    hints = [cell_at(section.headings, section.at(column)) for column in (*_MONEY, Column.BALANCE)]
    hints += [cell for cell in preamble if re.fullmatch(r"[-+\d.,'\s]*\S{1,3}[-+\d.,'\s]*", cell[:40])]
    files_currency = next(filter(None, map(currency_in, hints)), "")
    movements = []
    for (line, cells), amount, balance in zip(rows, signed, amounts.balances, strict=True):
        try:
            day = day_of(written := section.cell(cells, Column.DATE))
        except ValueError:
            raise Invalid(f"Line {line:,} has “{shorten(written, 30)}” for a date. Correct it.") from None
        named = amounts.currencies.get(line) or _currency_cell(section, cells) or files_currency
        if not named and any("$" in section.cell(cells, column) for column in _MONEY):
            named = _dollars(reading)
        kind = _joined(section, cells, Column.TYPE)
        text = _joined(section, cells, Column.TEXT)
        party = next(filter(None, (cell_at(cells, at) for at in section.columns.get(Column.PARTY, ()))), "")
        movements.append(
            Movement(
                day=day,
                amount=amount,
                currency=reading.currency(named),
                account=section.cell(cells, Column.ACCOUNT) or account,
                party=tidy(party),
                party_account=section.cell(cells, Column.PARTY_ACCOUNT),
                # Without a column for the payer, some banks name them in the type.
                text=text or kind if party else tidy(kind, text),
                bank_id=section.cell(cells, Column.ID)
                or ("" if balance is None else f"balance {balance.normalize():f}"),
                undoes=says_return(kind) if kind and text else not party and opens_with_return(kind or text),
            )
        )
    return movements


def _is_booking(record: Record, section: Section, reading: Reading) -> bool:
    """A row with an amount is left out only where it says that it is no booking."""
    line, cells = record
    day = section.cell(cells, Column.DATE)
    has_amount = any(re.search(r"\w", section.cell(cells, column)) for column in _MONEY)
    is_dated = bool(DATE.match(day)) or day[:5].isdigit()
    if any(is_not_booked(cell_at(cells, at)) for at in section.columns.get(Column.STATUS, ())) or (
        not is_dated and any(map(is_not_booked, cells))
    ):
        reading.pending += has_amount
        return False
    if not is_dated and any(map(is_total, cells)):
        return False
    party = section.cell(cells, Column.PARTY)
    if has_amount and any(map(reading.is_balance, [party] if party else cells)):
        return False
    last_amount = max(section.at(column) or 0 for column in _MONEY)
    is_short = len(cells) <= min(at for column in _MONEY if (at := section.at(column)) is not None)
    is_long = any(cells[len(section.headings) :]) and not _overflows_harmlessly(section, cells)
    if (
        is_dated
        and not has_amount
        and any(cell_at(cells, at) for at in section.columns.get(Column.AMOUNT, [])[1:])
    ):
        raise Invalid(f"Line {line:,} has its amount in a second column. Download one account at a time.")
    if is_dated and (is_long or (is_short and len(cells) > 1)):
        raise Invalid(
            f"Line {line:,} has {len(cells)} cells under {len(section.headings)} headings, so its amount is "
            "not certain. Correct it, or download the file again."
        )
    if not is_dated and not any(re.search(r"\d", section.cell(cells, column)) for column in _MONEY):
        return False
    is_remark = not is_dated and len(cells) < len(section.headings) and len(cells) <= last_amount + 1
    return has_amount and not (is_remark and day[:1].isalpha())


def _overflows_harmlessly(section: Section, cells: tuple[str, ...]) -> bool:
    """Some banks do not quote a comma in the text of their last column."""
    at = section.at(Column.AMOUNT)
    ends_in_text = len(section.headings) - 1 in section.columns.get(Column.TEXT, ())
    return ends_in_text and at is not None and bool(re.fullmatch(r"[-+]?\d+\.\d\d", cell_at(cells, at)))


def _joined(section: Section, cells: tuple[str, ...], column: Column) -> str:
    return tidy(*(cell_at(cells, at) for at in sorted(section.columns.get(column, ()))))


def _currency_cell(section: Section, cells: tuple[str, ...]) -> str:
    """The one nearest to the amount. In German, Valuta heads a date."""
    amount_at = section.at(Column.AMOUNT) or section.at(Column.IN) or 0
    for at in sorted(section.columns.get(Column.CURRENCY, ()), key=lambda at: abs(at - amount_at - 0.5)):
        if re.fullmatch(r"\D+", cell := cell_at(cells, at)) and cell != "$":
            return SYMBOLS.get(cell) or currency_in(cell) or cell
    beside = cell_at(cells, amount_at + 1)
    return beside if beside in known_currencies() and not cell_at(section.headings, amount_at + 1) else ""


def _dollars(reading: Reading) -> str:
    if given := reading.interview.answers.get("currency"):
        return given
    if reading.usual_currency in _DOLLARS:
        return ""
    return reading.interview.insist("currency", "Which currency is $?", {code: code for code in _DOLLARS})
