"""OFX 1, whose values have no closing tags, and OFX 2, which is XML. QFX and QBO files are the same."""

import html
import re
from datetime import date
from decimal import Decimal

from invoicing.bank.reader.camt import HAS_ENTITIES
from invoicing.bank.reader.movements import CUT_OFF, Movement, Reading, opens_with_return, tidy
from invup.refusals import Invalid
from invup.text.strings import shorten
from timeentries.imports.reader.numbers import number_in

_STATEMENT = re.compile(r"<(?:CC|INV)?STMTRS>", re.IGNORECASE)
_TRANSACTION = re.compile(r"<STMTTRN>", re.IGNORECASE)
_TRANSACTION_END = re.compile(r"</STMTTRN>|</BANKTRANLIST>", re.IGNORECASE)
_VALUE = re.compile(r"<([\w.]{1,40})>((?:[^<]|<(?![/\w]))*)")
_PREFIX = re.compile(r"(</?)\w{1,20}:(?=\w)")
_ENTITY = re.compile(r"&#?\w{1,8};")
_OUTGOING = {"DEBIT", "POS", "ATM", "FEE", "SRVCHG", "CHECK", "PAYMENT", "CASH", "DIRECTDEBIT", "REPEATPMT"}


def read(text: str, reading: Reading) -> None:
    reading.format = "OFX"
    if re.search(r"<!(?:DOCTYPE|ENTITY)", text, re.IGNORECASE):
        raise Invalid(HAS_ENTITIES)
    text = _PREFIX.sub(r"\1", _plain(text))
    if text.upper().rfind("</OFX>") < max(text.upper().rfind("<STMTTRN>"), 0):
        raise Invalid(CUT_OFF)
    head, *statements = _STATEMENT.split(text)
    if _TRANSACTION.search(head):
        statements.insert(0, head)
    if not statements:
        said = _values(text).get("MESSAGE")
        raise Invalid(
            "This OFX file holds no statement." + (f" The bank says: {shorten(said, 200)}" if said else "")
        )
    for statement in statements:
        _read_statement(statement, reading)


def _plain(text: str) -> str:
    """Without comments, and with CDATA as escaped text."""
    text = re.sub(r"(?s)<!\[CDATA\[(.*?)(?:\]\]>|\Z)", lambda found: html.escape(found[1]), text)
    return re.sub(r"(?s)<!--.*?(?:-->|\Z)", "", text)


def _values(text: str) -> dict[str, str]:
    """The first value of each tag."""
    return {
        tag.upper(): tidy(_ENTITY.sub(lambda entity: html.unescape(entity[0]), value))
        for tag, value in reversed(_VALUE.findall(text))
    }


def _read_statement(text: str, reading: Reading) -> None:
    head, *blocks = _TRANSACTION.split(text)
    account = _values(head)
    reading.pending += text.upper().count("<STMTTRNP>")
    rows = [_values(_TRANSACTION_END.split(block)[0]) for block in blocks]
    if text.upper().count("</STMTTRN>") > len(rows):
        raise Invalid("A transaction in this OFX file has lost its start. Download the file again.")
    corrected = {row["CORRECTFITID"] for row in rows if row.get("CORRECTFITID")}
    if corrected - {row.get("FITID") for row in rows}:
        reading.note(
            "The bank corrects a booking of an earlier statement. Check that it is not recorded twice."
        )
    # The sign gives the direction, but a few banks leave every sign out.
    is_unsigned = not any("-" in row.get("TRNAMT", "") for row in rows) and any(
        row.get("TRNTYPE", "").upper() == "DEBIT" for row in rows
    )
    movements = []
    for number, row in enumerate(rows, 1):
        name, memo = row.get("NAME") or row.get("EXTDNAME", ""), row.get("MEMO", "")
        is_withdrawn = row.get("FITID") in corrected and not row.get("CORRECTFITID")
        if is_withdrawn or row.get("CORRECTACTION") == "DELETE" or reading.is_balance(name or memo):
            continue
        if row.get("TRNTYPE", "").upper() == "HOLD":
            reading.pending += 1
            continue
        amount = _amount(row.get("TRNAMT", ""), number)
        movements.append(
            Movement(
                day=_day(row.get("DTPOSTED") or row.get("DTUSER", ""), number),
                amount=-amount if is_unsigned and row.get("TRNTYPE", "").upper() in _OUTGOING else amount,
                # Under ORIGCURRENCY, the amount has been converted already.
                currency=reading.currency(("CURRENCY" in row and row.get("CURSYM")) or account.get("CURDEF")),
                account=account.get("ACCTID", ""),
                party=name,
                party_account=row.get("ACCTID", ""),
                reference=row.get("REFNUM", ""),
                text=memo,
                bank_id=row.get("FITID", ""),
                undoes=opens_with_return(name or memo),
            )
        )
    reading.add_statement(movements)


def _amount(text: str, number: int) -> Decimal:
    """The format has no separator of thousands, so the last mark is the decimal one."""
    digits = re.sub(r"^([+-]?)0+(?=\d)", r"\1", text.replace(" ", ""))
    amount = number_in(digits, "," if digits.rfind(",") > digits.rfind(".") else ".")
    if amount is None or re.fullmatch(r"[+-]?[1-9]\d{0,2},\d{3}", digits):
        raise Invalid(f"Transaction {number:,} has “{shorten(text, 30)}” for an amount.")
    return amount


def _day(text: str, number: int) -> date:
    try:
        return date.fromisoformat(text.replace("-", "", 2)[:8] if text[4:5] == "-" else text[:8])
    except ValueError:
        raise Invalid(f"Transaction {number:,} has “{shorten(text, 30)}” for a date.") from None
