"""Holds the roll-forward, the documents, the journal, the ageing and the tax summary against each other."""

from collections import Counter
from datetime import timedelta

from invoicing.invoices.models import Invoice
from invoicing.ledger.queries import GROUPINGS, MONTH, roll_forward
from invoicing.payments.ageing import ageing_on
from reports.tax.queries import tax_summary
from tests.journal.ledger import balances, ledger_of

COLUMNS = ("opening", "worked", "adjustments", "billed", "closing")
DAY = timedelta(1)


def sums(pairs):
    """What is not zero."""
    totals = Counter()
    for key, amount in pairs:
        totals[key] += amount
    return {key: amount for key, amount in totals.items() if amount}


def column(rolls, *names, by_key=True):
    return sums(
        ((roll.key, roll.currency) if by_key else roll.currency, roll[name].amount)
        for roll in rolls
        for name in names
    )


def ageing_of(actor, day):
    rows = (row for table in ageing_on(actor, day) for row in table.clients.values())
    return sums(((row.client_name, row.currency), row.total.amount) for row in rows)


def _net_of_documents(first, last):
    for each in Invoice.objects.exclude(status="draft"):
        net = (each.subtotal - each.discount) * (-1 if each.corrects_id else 1)
        if first <= each.issued_on <= last:
            yield (each.client_id, each.currency), net
        if each.counts_until and first <= each.counts_until <= last:
            yield (each.client_id, each.currency), -net


def check_tie_out(actor, starts):
    """Each period runs from one of the days to the eve of the next. Returns each one's rows by client."""
    ledger, before, by_client = ledger_of(actor), {}, []
    for first, last in zip(starts, (day - DAY for day in starts[1:]), strict=False):
        rolls = {by: roll_forward(actor, first, last, by) for by in GROUPINGS}
        _check_roll_forward(rolls, before, (first, last))
        before = rolls
        by_client.append(clients := rolls["client"])
        assert column(clients, "billed", "deposits") == sums(_net_of_documents(first, last)), (first, last)

        def credited_to(account, first=first, last=last):
            within = [each for each in ledger if first <= each.date <= last]
            debits = balances(within, lambda _, posting: posting.units.currency, under=account)
            return {currency: -amount for currency, amount in debits.items()}

        assert credited_to("Income:Sales") == column(clients, "billed", by_key=False), (first, last)
        assert credited_to("Liabilities:Deposits") == column(clients, "deposits", by_key=False), (first, last)
        taxes = tax_summary(actor, first, last, "invoice")
        for account, withheld in (("Liabilities:Tax", False), ("Assets:WithheldTax", True)):
            own = [row.tax for row in taxes if row.rate.withholding == withheld]
            assert credited_to(account) == sums((tax.code, tax.amount) for tax in own)
        owed = balances(
            ledger, lambda each, posting: (each.payee, posting.units.currency), last, "Assets:Rec"
        )
        assert owed == ageing_of(actor, last), last
    return by_client


def _check_roll_forward(rolls, before, period):
    for by, rows in rolls.items():
        for row in rows:
            opening, worked, adjustments, billed, closing = (row[name].amount for name in COLUMNS)
            assert opening + worked + adjustments - billed == closing, (period, by, row)
        for name in COLUMNS[1:-1] if by == MONTH else COLUMNS:
            totals = column(rows, name, by_key=False)
            assert totals == column(rolls["client"], name, by_key=False), (period, by, name)
        if before and by != MONTH:
            assert column(rows, "opening") == column(before[by], "closing"), (period, by)
