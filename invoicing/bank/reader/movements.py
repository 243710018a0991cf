"""What every format is read into."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from invup.money import known_currencies
from invup.refusals import Invalid
from invup.text.strings import shorten, sort_key
from timeentries.imports.reader.questions import Interview

CUT_OFF = "This file stops before the end of its statement. Download it again."
_NO_VALUE = {"NONREF", "NOTPROVIDED", "NOTAVAILABLE", "N/A"}
# Only for words that the bank wrote, as a payer may write anything.
_RETURN = re.compile(
    r"\b(?:retoure?|rue?ck(?:lastschrift|ue?berweisung|buchung|belastung)|wiedergutschrift|storno|stornering"
    r"|terugboeking|reversal|reversed|returned|return of|unpaid (?:cheque|item|direct)|chargeback"
    r"|(?:ach|wire|payment|transfer|item)[ _]return|rejet|impaye|estorno|devolucion|devolucao|devolvid[oa])\b"
)
_BALANCE = re.compile(
    r"(?:(?:opening|closing|beginning|starting|ending|previous) balance|balance (?:brought|carried|[bc]/f)"
    r"|(?:alter|neuer) kontostand|(?:anfangs|end|schluss|begin|eind)saldo|(?:ancien|nouveau) solde"
    r"|saldo (?:anterior|do dia|total|inicial|iniziale|final)|s a l d o)"
    r"(?: (?:forward|as of|on|am|au|per))?[\W\d]*"
)


@dataclass(frozen=True)
class Movement:
    day: date
    # Below zero for money that left the account.
    amount: Decimal
    currency: str
    account: str = ""
    party: str = ""
    party_account: str = ""
    # A structured reference, such as RF18 5390 0754 7034.
    reference: str = ""
    text: str = ""
    # The payer's own id for the transfer, which a reversal repeats.
    end_to_end: str = ""
    # What tells it from an equal movement on the same day.
    bank_id: str = ""
    # It undoes an earlier movement in the other direction.
    undoes: bool = False
    # Of the booking that it is one part of.
    batch_total: Decimal | None = None

    @property
    def is_payment(self) -> bool:
        return self.amount > 0 and not self.undoes


@dataclass
class Reading:
    interview: Interview
    # Taken for a file that names no currency, unless the interview names one.
    usual_currency: str
    format: str = ""
    movements: list[Movement] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    pending: int = 0
    _identified: set[Movement] = field(default_factory=set)
    _statements: set[tuple[object, ...]] = field(default_factory=set)

    @property
    def payments(self) -> list[Movement]:
        return [movement for movement in self.movements if movement.is_payment]

    def add_statement(self, movements: list[Movement], label: str = "") -> None:
        """A file may repeat a statement, or part of one. Equal movements within a statement are all real."""
        if label and (label, *movements) in self._statements:
            new = []
        else:
            new = [movement for movement in movements if movement not in self._identified]
        if len(new) < len(movements):
            self.note("The file repeats some of its bookings. Each counts once.")
        self.movements += new
        self._identified.update(movement for movement in new if movement.bank_id)
        self._statements.add((label, *movements))

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def is_balance(self, text: str) -> bool:
        """Some banks list the balance as if it were a booking."""
        if found := bool(_BALANCE.fullmatch(sort_key(text[:80]))):
            self.note(f"The row “{text}” is taken as a balance, and left out.")
        return found

    def check_balances(self, label: str, change: Decimal, amounts: Iterable[Decimal]) -> None:
        """Real statements fail this too, so it is no reason to refuse one."""
        if gap := change - sum(amounts):
            self.note(
                f"The balances of statement {shorten(label, 40)} differ from its bookings by {abs(gap)}."
            )

    def currency(self, named: str | None) -> str:
        given = self.interview.answers.get("currency", "")
        code = (named or given or self.usual_currency).strip().upper()
        if code not in known_currencies():
            raise Invalid(f"“{shorten(code, 20)}” is not a known currency.")
        if not named and not given:
            self.note(f"The file names no currency, so {code} is assumed.")
        return code


def tidy(*parts: str | None) -> str:
    """One line, without repeats or the words that banks write for nothing."""
    cleaned = (" ".join(part.split()) for part in parts if part)
    return " ".join(dict.fromkeys(part for part in cleaned if part and part.upper() not in _NO_VALUE))


def says_return(banks_words: str) -> bool:
    return bool(_RETURN.search(sort_key(banks_words)))


def opens_with_return(description: str) -> bool:
    """Where one text holds both, the bank's words come before the payer's."""
    return says_return(" ".join(description.split()[:3]))
