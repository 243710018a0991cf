"""MT940 statements, and MT942 reports."""

import re
from datetime import date
from typing import Any

import mt940

from invoicing.bank.reader.movements import CUT_OFF, Movement, Reading, opens_with_return, says_return, tidy
from invup.refusals import Invalid
from invup.text.strings import shorten

_ENVELOPE = re.compile(r"^-\}.*$|^.*\{4:", re.MULTILINE)
_CLOSING = re.compile(r"^:(?:62[FM]?|90[CD]):.*\n", re.MULTILINE)
# Free text for the whole statement, which the library would add to the last booking.
_TRAILER = re.compile(r"(^:62[FM]?:.*\n)(?:(?!:6[01]).*\n)*", re.MULTILINE)
_SUBFIELDS = re.compile(r"^(:86:\d{3})([>~<^])(?=\d\d)(?:.*\n)(?:(?!:\d\d[A-Z]?:).*\n)*", re.MULTILINE)
_CODE_WORD = re.compile(
    r"/(TRTP|IBAN|BIC|NAME|REMI|EREF|ORDP|BENM|CNTP|MARF|CSID|RTRN|ADDR|ISDT|PREF|PURP|ULTC|ULTD|ID|OCMT|CHGS)/"
)
_IBAN = re.compile(r"[A-Z]{2}\d\d[A-Z0-9]{11,30}\b")
# The German banks' codes for returned transfers and direct debits.
_RETURN_CODES = {"009", "059", "108", "109", "159", "160", "181", "184"}
_FULL_LINE = 65


class Statement(mt940.tags.Statement):
    """Takes longer references than the library's own, and never half of an amount such as 12.50.

    The library finds a tag's processors by the name of its class.
    """

    pattern = r"""^
    (?P<year>\d{2})(?P<month>\d{2})(?P<day>\d{2})(?P<entry_month>\d{2}|\s{2})?(?P<entry_day>\d{2}|\s{2})?
    (?P<status>[RE]?[DC])(?P<funds_code>[A-Z])?\s*
    (?P<amount>\d{1,15}(?:,\d{0,3}|\.\d{2})?|,\d{1,3})(?![\d,.])(?=\s*[A-Z]|$)
    (?P<id>[A-Z][A-Z0-9 ]{3})?
    (?P<customer_reference>(?:(?!//)[^\n])*)(?://(?P<bank_reference>[^\n]*))?(?P<extra_details>[\s\S]*)
    $"""

    def __call__(self, transactions: Any, value: dict[str, Any]) -> dict[str, object]:
        # Without a type, the library would overwrite this booking with the next.
        return super().__call__(transactions, value | {"id": value["id"] or "NMSC"})


def read(text: str, reading: Reading) -> None:
    reading.format = "MT940"
    text = _ENVELOPE.sub("", text.replace("@@", "\n") if "@@:" in text else text) + "\n"
    text = re.sub(r"(?m)^[ \t]+(?=:\d\d[A-Z]?:)", "", text)
    text = _SUBFIELDS.sub(lambda field: field[0].replace(field[2], "?"), text)
    blocks = re.split(r"(?m)^(?=:25P?:)", text)
    if not _CLOSING.search(blocks[-1]) and ":34F:" not in blocks[-1]:
        raise Invalid(CUT_OFF)
    for number, block in enumerate(blocks):
        statement = mt940.models.Transactions(tags={Statement.id: Statement()}, options=mt940.Options.all())
        try:
            statement.parse(_TRAILER.sub(r"\1", block))
            if len(statement) != len(re.findall(r"(?m)^:\n?61:", block)):
                raise ValueError
        except (RuntimeError, ValueError, TypeError, KeyError, ArithmeticError):
            raise Invalid(
                f"{_culprit(block, number)} cannot be read as MT940. Download the file again."
            ) from None
        _read_statement(statement, reading)


def _culprit(block: str, number: int) -> str:
    for line in re.findall(r"(?m)^:6[0-2][FM]?:.*", block):
        try:
            mt940.models.Transactions(tags={Statement.id: Statement()}).parse(line)
        except (RuntimeError, ValueError, ArithmeticError):
            return f"The line “{shorten(line, 50)}”"
    return f"Statement {max(number, 1)} of this file"


def _read_statement(statement: mt940.models.Transactions, reading: Reading) -> None:
    data, account = statement.data, tidy(statement.data.get("account_identification"))
    booked = [each.data for each in statement if not each.data["status"].upper().startswith("E")]
    reading.pending += len(statement) - len(booked)
    movements = [_movement(each, account, reading.currency(statement.currency)) for each in booked]
    opening, closing = (
        data.get(f"final_{end}_balance") or data.get(f"intermediate_{end}_balance")
        for end in ("opening", "closing")
    )
    label = "/".join(filter(None, (data.get("statement_number"), data.get("sequence_number"))))
    if opening and closing:
        change = closing.amount.amount - opening.amount.amount
        reading.check_balances(f"{label} of {account}", change, (each.amount for each in movements))
    reading.add_statement(movements, f"{label} {opening} {closing}")


def _movement(booking: dict[str, Any], account: str, currency: str) -> Movement:
    details = _unwrapped(booking.get("transaction_details") or "")
    _, *pieces = _CODE_WORD.split(details.replace("\n", ""))
    coded = dict(zip(pieces[::2], (piece.strip("/ ") for piece in pieces[1::2]), strict=True))
    # Account, bank, name and town.
    other = [*coded.get("CNTP", "").split("/"), "", ""]
    own_reference, extra = tidy(booking["customer_reference"]), tidy(booking["extra_details"])
    iban = _IBAN.fullmatch(own_reference) or _IBAN.fullmatch(extra)
    said = tidy(booking.get("purpose"), booking.get("additional_purpose"))
    said = said or re.sub(r"^(?:USTD/+|STRD/\w*/)", "", coded.get("REMI", "")) or details
    day = booking.get("entry_date") or booking["date"]
    return Movement(
        day=date(day.year - 100 * (day.year >= 2080), day.month, day.day),
        amount=booking["amount"].amount,
        currency=currency,
        account=account,
        party=tidy(
            booking.get("applicant_name")
            or coded.get("NAME")
            or other[2]
            or (extra if iban and iban[0] != extra else "")
        ),
        party_account=tidy(
            booking.get("applicant_iban") or coded.get("IBAN") or other[0] or (iban and iban[0])
        ),
        reference="" if iban or own_reference in ("EREF", "KREF+", "PREF", "MARF") else own_reference,
        text=tidy(said or booking.get("non_swift_text") or booking.get("posting_text") or extra),
        end_to_end=tidy(booking.get("end_to_end_reference") or coded.get("EREF")),
        bank_id=tidy(booking["bank_reference"]),
        undoes=booking["status"].upper().startswith("R")
        or booking["id"][1:].upper() in ("RTI", "RET")
        or booking.get("transaction_code") in _RETURN_CODES
        or "RTRN" in coded
        or says_return(booking.get("posting_text") or coded.get("TRTP", ""))
        or (not coded and opens_with_return(details)),
    )


def _unwrapped(details: str) -> str:
    """A full line may break in the middle of a word. The first line also holds its tag."""
    lines = details.split("\n")
    is_coded = details.startswith("/")
    full = [len(line) in (_FULL_LINE, _FULL_LINE - 4 * (at == 0)) for at, line in enumerate(lines)]
    return "".join(
        line + ("" if is_coded or is_full else " ") for line, is_full in zip(lines, full, strict=True)
    )
