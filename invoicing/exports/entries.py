"""The layouts that are made of the journal's entries."""

import re
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from functools import cached_property

from invoicing.exports.choice import Choice
from invoicing.exports.models import Layout
from invoicing.journal.accounts import BAD_DEBTS, DEPOSITS, ON_ACCOUNT, RECEIVABLES, SALES, Account
from invoicing.journal.chart import Chart
from invoicing.journal.entries import Entry, Event
from invoicing.journal.queries import journal
from invup.downloads.csv import Cell, Row
from invup.money import ZERO, Money, round_money, sum_by_currency

JOURNALS = (Layout.JOURNAL, Layout.BEANCOUNT)
EVENTS: dict[str, set[Event]] = {
    Layout.PAYMENTS: {Event.RECEIPT, Event.ALLOCATION, Event.MOVE, Event.REFUND},
    Layout.CREDITS: {Event.CREDIT_NOTE, Event.WRITE_OFF},
    **{layout: set(Event) for layout in JOURNALS},
}


class EntryExport(Choice):
    nouns = ("entry", "entries")

    @cached_property
    def entries(self) -> list[Entry]:
        return [
            entry
            for entry in journal(self.actor, self.since, self.last)
            if (entry.undoes or entry.event) in EVENTS[self.layout] and self.wants(entry.key)
        ]

    @property
    def held(self) -> dict[str, date]:
        return {entry.key: entry.day for entry in self.entries}

    @property
    def accounts(self) -> set[Account]:
        return {posting.account for entry in self.entries for posting in entry.postings}

    @property
    def totals(self) -> list[Money]:
        """What the importing program should come to."""
        return sum_by_currency(Money(self._total_of(entry), entry.currency) for entry in self.entries)

    def _total_of(self, entry: Entry) -> Decimal:
        if self.layout == Layout.PAYMENTS:
            return entry.received
        if self.layout == Layout.CREDITS:
            return -entry.posted_to(RECEIVABLES)
        return sum((posting.amount for posting in entry.postings if posting.amount > 0), ZERO)


_NAMING = ["Entry", "Type", "Date", "Client", "Reference", "Currency"]


def _naming(entry: Entry) -> list[Cell]:
    return [entry.key, entry.title, entry.day, entry.client_name, entry.reference, entry.currency]


def _rounded(entry: Entry, *amounts: Decimal) -> list[Decimal]:
    return [round_money(amount, entry.currency) for amount in amounts]


def payment_rows(export: EntryExport) -> Iterator[Row]:
    """A row for each invoice that an entry pays, and one for the account, so that the columns add up."""
    yield [*_NAMING, "Invoice", "Received", "Paid on invoice", "On account", "Note"]
    for entry in export.entries:
        is_cash = bool(entry.received)
        for account, debit, invoice in entry.postings:
            if account == RECEIVABLES:
                amounts = (-debit, -debit, ZERO) if is_cash else (ZERO, -debit, debit)
            elif account == ON_ACCOUNT and is_cash:
                amounts = (-debit, ZERO, -debit)
            else:
                continue
            yield [*_naming(entry), invoice, *_rounded(entry, *amounts), entry.note]


def credit_rows(export: EntryExport) -> Iterator[Row]:
    yield [*_NAMING, "Invoice", "Net", "Tax", "Total", "Note"]
    for entry in export.entries:
        net, total = entry.posted_to(SALES, DEPOSITS, BAD_DEBTS), -entry.posted_to(RECEIVABLES)
        invoice = next((posting.invoice for posting in entry.postings), "")
        yield [*_naming(entry), invoice, *_rounded(entry, net, total - net, total), entry.note]


def journal_rows(export: EntryExport) -> Iterator[Row]:
    chart = Chart(export.actor.firm)
    yield [*_NAMING, "Account code", "Account", "Debit", "Credit", "Invoice", "Description"]
    for entry in export.entries:
        for posting in entry.postings:
            code, account = chart.place(posting.account)
            [size] = _rounded(entry, abs(posting.amount))
            sides = (size, None) if posting.amount > 0 else (None, size)
            yield [*_naming(entry), code, account.name, *sides, posting.invoice, entry.description]


def beancount_lines(export: EntryExport) -> Iterator[str]:
    chart = Chart(export.actor.firm)
    # With `open` lines instead, two exports could not be joined into one ledger.
    yield 'plugin "beancount.plugins.auto_accounts"'
    for entry in export.entries:
        yield f"\n{entry.day} * {_quoted(entry.client_name)} {_quoted(entry.description)}"
        yield f"  entry: {_quoted(entry.key)}"
        for posting in entry.postings:
            code, account = chart.place(posting.account)
            name = f"{account.path}:{re.sub('[^A-Z0-9]', '-', code.upper())}"
            yield f"  {name}  {round_money(posting.amount, entry.currency):f} {entry.currency}"
            if posting.invoice:
                yield f"    invoice: {_quoted(posting.invoice)}"


def _quoted(text: str) -> str:
    return '"' + re.sub(r'["\\]', r"\\\g<0>", " ".join(text.split())) + '"'
