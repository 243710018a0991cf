"""ISO 20022 statements (camt.053), notifications (camt.054) and reports (camt.052), in any version."""

import re
from datetime import date
from decimal import Decimal
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from invoicing.bank.reader.movements import Movement, Reading, tidy
from invup.refusals import Invalid
from invup.text.strings import shorten

HAS_ENTITIES = "This file declares a document type or entities, which no bank statement does. It is not read."
_FORMATS = {"Stmt": "camt.053", "Ntfctn": "camt.054", "Rpt": "camt.052"}
_SIGNS = {"CRDT": 1, "DBIT": -1}
_NOT_BOOKED = {"PDNG", "INFO", "FUTR"}
# Returned and cancelled transfers, and unpaid or reversed direct debits and cheques.
_RETURN_CODES = {"RRTN", "ARET", "AREV", "RPCR", "UPDD", "PRDD", "RCDD", "UPCQ", "CQRV"}
_PART_AMOUNTS = ("Amt", "AmtDtls/TxAmt/Amt", "AmtDtls/CntrValAmt/Amt", "AmtDtls/InstdAmt/Amt")
_AMOUNT = re.compile(r"\+?(?:\d{1,18}(?:\.\d{0,9})?|\.\d{1,9})", re.ASCII)


def read(text: str, reading: Reading) -> None:
    try:
        root = fromstring(text.lstrip(), forbid_dtd=True)
    except DefusedXmlException:
        raise Invalid(HAS_ENTITIES) from None
    except ParseError as error:
        raise Invalid(
            f"This XML file is damaged or cut off at line {error.position[0]:,}. Download it again."
        ) from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    statements = [each for each in root.iter() if each.tag in _FORMATS and each.find("Acct") is not None]
    if not statements:
        raise Invalid("This XML file is not a bank statement. Ask the bank for camt.053 or camt.054.")
    for statement in statements:
        reading.format = _FORMATS[statement.tag]
        _read_statement(statement, reading)


def _read_statement(statement: Element, reading: Reading) -> None:
    label, movements = _first(statement, "Id"), []
    for number, entry in enumerate(statement.iterfind("Ntry"), 1):
        if _first(entry, "Sts/Cd", "Sts/Prtry", "Sts").upper() in _NOT_BOOKED:
            reading.pending += 1
            continue
        try:
            movements += _movements(entry, statement, reading)
        except ValueError as error:
            raise Invalid(f"Entry {number:,} of statement {shorten(label, 40)} {error}.") from None
    balances = {_first(each, "Tp/CdOrPrtry/Cd"): each for each in statement.iterfind("Bal")}
    opening, closing = balances.get("OPBD", balances.get("PRCD")), balances.get("CLBD")
    if opening is not None and closing is not None:
        try:
            change = _signed(closing) - _signed(opening)
        except ValueError:
            reading.note(f"The balances of statement {shorten(label, 40)} cannot be read.")
        else:
            reading.check_balances(label, change, (movement.amount for movement in movements))
    reading.add_statement(movements, label)


def _movements(entry: Element, statement: Element, reading: Reading) -> list[Movement]:
    total, day = _signed(entry), _day(entry, statement)
    currency = reading.currency(entry.findall("Amt")[0].get("Ccy") or _first(statement, "Acct/Ccy"))
    details = entry.findall("NtryDtls/TxDtls")
    parts = _split(details, total, currency) if len(details) > 1 else None
    is_batch = parts is not None
    if parts is None:
        if len(details) > 1 and total > 0:
            reading.note(
                f"The parts of the batch of {total} on {day} do not add up to it, so it counts once."
            )
        parts = [(details[0] if len(details) == 1 else Element("TxDtls"), total)]
    movements = []
    for detail, amount in parts:
        undoes = _undoes(entry) or _undoes(detail)
        # A return may name the parties of the transfer that it undoes.
        sides = ["Dbtr"] if not undoes else ["Cdtr", "Dbtr"] if amount > 0 else ["Dbtr", "Cdtr"]
        names = [
            f"RltdPties/{each}{side}/{at}Nm"
            for side in sides
            for each in ("", "Ultmt")
            for at in ("", "Pty/")
        ]
        accounts = [f"RltdPties/{side}Acct/Id/{at}" for side in sides for at in ("IBAN", "Othr/Id")]
        said = _all(
            entry if len(parts) == 1 else detail,
            *(f".//RmtInf/{at}" for at in ("Ustrd", "Strd/RfrdDocInf/Nb", "Strd/AddtlRmtInf")),
        )
        movements.append(
            Movement(
                day=day,
                amount=amount,
                currency=currency,
                account=_first(statement, "Acct/Id/IBAN", "Acct/Id/Othr/Id"),
                party=_first(detail, *names),
                party_account=_first(detail, *accounts),
                reference=_all(detail, "RmtInf/Strd/CdtrRefInf/Ref"),
                text=said or _first(detail, "AddtlTxInf") or _first(entry, "AddtlNtryInf"),
                end_to_end=_first(detail, "Refs/EndToEndId"),
                bank_id=tidy(_first(entry, "AcctSvcrRef"), _first(detail, "Refs/AcctSvcrRef", "Refs/TxId")),
                undoes=undoes,
                batch_total=total if is_batch else None,
            )
        )
    return movements


def _split(details: list[Element], total: Decimal, currency: str) -> list[tuple[Element, Decimal]] | None:
    """A part states several amounts. Those that add up to the booking are the ones that were booked."""
    signs = [_SIGNS.get(_first(detail, "CdtDbtInd"), 1 if total > 0 else -1) for detail in details]
    for start in range(len(_PART_AMOUNTS)):
        amounts = [_amount_in(detail, _PART_AMOUNTS[start:], currency) for detail in details]
        signed = [sign * amount for sign, amount in zip(signs, amounts, strict=True) if amount is not None]
        if len(signed) == len(details) and sum(signed) == total:
            return list(zip(details, signed, strict=True))
    return None


def _amount_in(detail: Element, paths: tuple[str, ...], currency: str) -> Decimal | None:
    found = (
        each for path in paths for each in detail.iterfind(path) if each.get("Ccy", currency) == currency
    )
    return next((_number(each.text or "") for each in found), None)


def _undoes(element: Element) -> bool:
    return (
        _first(element, "RvslInd").lower() in ("true", "1")
        or bool(_first(element, "RtrInf/Rsn/Cd", "RtrInf/Rsn/Prtry", "RtrInf/AddtlInf"))
        or _first(element, "BkTxCd/Domn/Fmly/SubFmlyCd") in _RETURN_CODES
        or bool(re.match(r"NRTI\b|N\w{3}\+(?:108|109|159)\b", _first(element, "BkTxCd/Prtry/Cd")))
    )


def _signed(element: Element) -> Decimal:
    sign = _SIGNS.get(_first(element, "CdtDbtInd"))
    if sign is None:
        raise ValueError("does not say whether it is a credit or a debit")
    return sign * _number(_first(element, "Amt"))


def _number(text: str) -> Decimal:
    if not _AMOUNT.fullmatch(text.strip()):
        raise ValueError(f"has “{shorten(text, 30)}” for an amount")
    return Decimal(text)


def _day(entry: Element, statement: Element) -> date:
    text = _first(entry, "BookgDt/Dt", "BookgDt/DtTm", "ValDt/Dt", "ValDt/DtTm") or _first(
        statement, "CreDtTm"
    )
    try:
        return date.fromisoformat(text[:10])
    except ValueError:
        raise ValueError(f"has “{shorten(text, 30)}” for a date") from None


def _first(element: Element, *paths: str) -> str:
    return next(filter(None, (tidy(element.findtext(path)) for path in paths)), "")


def _all(element: Element, *paths: str) -> str:
    return tidy(*(each.text for path in paths for each in element.iterfind(path)))
