"""The roll-forward, and what is behind a figure, as the rows of a file."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from invoicing.ledger.figures import ADJUSTMENTS, Figure
from invoicing.ledger.queries import ALL_ADJUSTMENTS, Behind, Roll
from invup.downloads.csv import Row
from invup.models import Firm
from invup.money import Money, round_money
from reports.wip.forms import FIGURES
from reports.wip.names import describe, largest_first

COLUMNS = ("opening", Figure.WORKED.value, ALL_ADJUSTMENTS, Figure.BILLED.value, "closing")
CHANGED_SINCE = "Changed since its month was closed"
_DESCRIBED_AT_ONCE = 5000


def _cell(money: Money) -> Decimal:
    return round_money(money.amount, money.code)


def roll_table(rows: Sequence[tuple[Roll, str]], by: str) -> Iterator[Row]:
    names = (*COLUMNS, *ADJUSTMENTS, Figure.DEPOSITS)
    yield [by.capitalize(), "Currency", *(FIGURES[name] for name in names)]
    for roll, label in rows:
        yield [label, roll.currency, *(_cell(roll[name]) for name in names)]


def behind_table(firm: Firm, found: Behind) -> Iterator[Row]:
    yield ["Date", "Record", "Project", "Member", "Figure", "Currency", "Amount"]
    parts, currency = largest_first(found.parts), found.total.code
    for start in range(0, len(parts), _DESCRIBED_AT_ONCE):
        for record, project, member, figure, amount in describe(
            firm, parts[start : start + _DESCRIBED_AT_ONCE]
        ):
            yield [record.day, record.title, project, member, figure.label, currency, _cell(amount)]
    if found.changed_since:
        yield [None, CHANGED_SINCE, "", "", "", currency, _cell(found.changed_since)]
