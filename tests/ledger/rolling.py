"""Short ways to read the roll-forward, which also check that it ties out."""

from collections import Counter
from datetime import date
from decimal import Decimal

from invoicing.ledger.figures import ADJUSTMENTS
from invoicing.ledger.queries import GROUPINGS, behind, roll_forward, total_of
from invoicing.verify.queries import verify_books
from reports.wip.tables import COLUMNS

MARCH = date(2026, 3, 1), date(2026, 3, 31)
APRIL = date(2026, 4, 1), date(2026, 4, 30)
MAY = date(2026, 5, 1), date(2026, 5, 31)


def exact(*amounts):
    return tuple(map(Decimal, amounts))


def figures(roll):
    opening, worked, adjustments, billed, closing = row = tuple(roll[name].amount for name in COLUMNS)
    assert opening + worked + adjustments - billed == closing
    return row


def rows(actor, period, by):
    return {roll.key: figures(roll) for roll in roll_forward(actor, *period, by)}


def total(actor, period, currency="USD"):
    """The five figures and the adjustments by kind, which every grouping must agree on."""
    answers = []
    for by in GROUPINGS:
        rolls = [roll for roll in roll_forward(actor, *period, by) if roll.currency == currency]
        for roll in rolls:
            figures(roll)
        whole = total_of(rolls, by)
        answers.append(
            (figures(whole), {each.value: whole[each].amount for each in ADJUSTMENTS if whole[each]})
        )
    assert answers == answers[:1] * len(GROUPINGS)
    return answers[0]


def records(actor, period, name, currency="USD"):
    """What is behind a figure, by record, which must be all of it."""
    found, amounts = behind(actor, *period, name, {"currency": currency}), Counter()
    assert not found.changed_since
    for part in found.parts:
        amounts[part.cell.record] += part.amount
    return dict(amounts)


def faults(firm):
    return [fault.message for verdict in verify_books(firm) for fault in verdict.faults]
