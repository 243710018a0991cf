"""One event in the books, as debits and credits."""

from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.db import models

from invoicing.journal.accounts import Account, bank, cards
from invup.money import ZERO


class Event(models.TextChoices):
    """In the order that one day's entries take."""

    INVOICE = "invoice", "Invoice"
    CREDIT_NOTE = "credit_note", "Credit note"
    RECEIPT = "receipt", "Payment"
    ALLOCATION = "allocation", "Allocation"
    MOVE = "move", "Move to account"
    REFUND = "refund", "Refund"
    WRITE_OFF = "write_off", "Write-off"
    REVERSAL = "reversal", "Reversal"
    VOID = "void", "Void"


class Posting(NamedTuple):
    account: Account
    # A debit, or below zero a credit.
    amount: Decimal
    # The number of the invoice that it is for.
    invoice: str = ""


@dataclass(frozen=True)
class Entry:
    # Never changes, so that an export can tell what it has held.
    key: str
    event: Event
    day: date
    currency: str
    client_id: int
    client_name: str
    postings: list[Posting]
    # A document's number, or a payment's reference.
    reference: str = ""
    note: str = ""
    # What a reversal or a void takes back.
    undoes: Event | None = None

    @property
    def title(self) -> str:
        return f"{self.event.label} of {self.undoes.label.lower()}" if self.undoes else self.event.label

    @property
    def description(self) -> str:
        return f"{self.title} {self.reference}".strip() + (f": {self.note}" if self.note else "")

    @property
    def received(self) -> Decimal:
        return self.posted_to(bank(self.currency), cards(self.currency))

    def posted_to(self, *accounts: Account) -> Decimal:
        return sum((posting.amount for posting in self.postings if posting.account in accounts), ZERO)

    def undone(self, key: str, event: Event, day: date, note: str = "") -> "Entry":
        postings = [posting._replace(amount=-posting.amount) for posting in self.postings]
        return replace(self, key=key, event=event, day=day, postings=postings, note=note, undoes=self.event)


def document_key(invoice_id: int, *, void: bool = False) -> str:
    return f"{'void' if void else 'document'}-{invoice_id}"
