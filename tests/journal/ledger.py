"""Has Beancount read the journal, so that no code of Invup's decides whether it balances."""

import csv
import io
from collections import Counter
from datetime import date
from decimal import Decimal

from beancount import loader
from beancount.core.data import Transaction

from invoicing.exports.files import export_of, write

ALWAYS = {"date_from": date(2000, 1, 1), "date_to": date(2099, 1, 1)}
# Beancount would otherwise let half a cent pass.
EXACT = 'option "tolerance_multiplier" "0"\n'


def transactions_in(text):
    entries, errors, _ = loader.load_string(EXACT + text)
    assert not errors, [error.message for error in errors]
    return [entry for entry in entries if isinstance(entry, Transaction)]


def file_of(actor, layout):
    return write(export_of(actor, ALWAYS["date_to"], layout=layout, **ALWAYS)).content.decode("utf-8-sig")


def rows_of(actor, layout):
    return list(csv.DictReader(io.StringIO(file_of(actor, layout), newline="")))


def ledger_of(actor):
    """Also checks that the CSV holds the very postings that Beancount accepted."""
    transactions = transactions_in(file_of(actor, "beancount"))
    assert [
        (
            row["Entry"],
            row["Date"],
            row["Account code"],
            Decimal(row["Debit"] or 0) - Decimal(row["Credit"] or 0),
            row["Currency"],
        )
        for row in rows_of(actor, "journal")
    ] == [
        (each.meta["entry"], str(each.date), posting.account.rpartition(":")[2], *posting.units)
        for each in transactions
        for posting in each.postings
    ]
    return transactions


def balances(transactions, key, on=date.max, under=""):
    """What is not zero, by `key(transaction, posting)`."""
    sums = Counter()
    for each in transactions:
        for posting in each.postings:
            if each.date <= on and posting.account.startswith(under):
                sums[key(each, posting)] += posting.units.number
    return {name: amount for name, amount in sums.items() if amount}
