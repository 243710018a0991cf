"""The amount of each row of a CSV file, with its direction."""

import re
from collections.abc import Callable
from decimal import Decimal
from itertools import pairwise

from invoicing.bank.reader.layout import Section, cell_at
from invoicing.bank.reader.movements import Reading
from invoicing.bank.reader.vocabulary import Column, sign_of
from invup.money import ZERO
from invup.refusals import Invalid
from invup.text.strings import shorten
from timeentries.imports.reader.numbers import Figure, money_reader
from timeentries.imports.reader.table import Record

_MINUS = re.compile(r"^([^\d(]*)\((.*\d.*)\)$|^(\D*)[-−–](.*\d.*)$|^(.*\d)\s?[-−–](\D*)$")
_MARK = re.compile(r"(?<=[\d ])(CR|DR|DB|C|D|H|S|Af|Bij)\.?$", re.IGNORECASE)
_SPENDING = re.compile(
    r"\b(?:debit|withdrawal|purchase|fee|charge|card payment|payment to|transfer to|lastschrift)\b",
    re.IGNORECASE,
)
_CARD_REPAID = re.compile(r"payment.{0,20}thank you", re.IGNORECASE)


def _unsigned(text: str) -> tuple[int, str]:
    """Banks write a debit as -5, 5-, (5), -£5 or 5 DR."""
    text = text.lstrip("'=").strip('"')
    sign = 1
    if mark := _MARK.search(text):
        sign, text = sign_of(mark[1]), text[: mark.start()].strip()
    if minus := _MINUS.match(text):
        sign, text = -1, "".join(filter(None, minus.groups()))
    return sign, text.replace("+", "", 1) if "e+" not in text.lower() else text


class Amounts:
    def __init__(self, section: Section, rows: list[Record], reading: Reading) -> None:
        self.section, self.rows, self.reading = section, rows, reading
        texts = {
            column: {_unsigned(section.cell(cells, column)[:60])[1] for _, cells in rows}
            for column in (Column.AMOUNT, Column.IN, Column.OUT, Column.BALANCE)
        }
        balances = texts.pop(Column.BALANCE)
        self._parse: Callable[[str], Figure | None] = money_reader(
            set().union(*texts.values()), balances, reading.interview, key="mark", title="the amounts"
        )
        self.balances = [self._balance(cells) for _, cells in rows]
        # The currency that each row's own amount names, by line.
        self.currencies: dict[int, str] = {}

    def signed(self) -> list[Decimal]:
        columns = self.section.columns
        amounts = self._column(Column.AMOUNT)
        has_both = Column.IN in columns and Column.OUT in columns
        if Column.AMOUNT not in columns or (has_both and min(amounts, default=0) >= 0):
            return self._checked(self._from_two_columns())
        if directions := self._directions(amounts):
            return self._checked([sign * amount for sign, amount in zip(directions, amounts, strict=True)])
        return self._checked(self._from_one_column(amounts))

    def _figure(self, text: str) -> Figure | None:
        sign, digits = _unsigned(text[:60])
        figure = self._parse(digits)
        return figure and Figure(sign * figure.value, figure.currency)

    def _balance(self, cells: tuple[str, ...]) -> Decimal | None:
        try:
            figure = self._figure(self.section.cell(cells, Column.BALANCE))
        except ValueError:
            return None
        return figure.value if figure else None

    def _column(self, column: Column) -> list[Decimal]:
        values = []
        for line, cells in self.rows:
            text = self.section.cell(cells, column)
            try:
                figure = self._figure(text)
            except ValueError:
                raise Invalid(f"Line {line:,} has “{shorten(text, 30)}” for an amount. Correct it.") from None
            if figure and figure.currency:
                self.currencies[line] = figure.currency
            values.append(figure.value if figure else ZERO)
        return values

    def _from_two_columns(self) -> list[Decimal]:
        paid_in, paid_out = self._column(Column.IN), self._column(Column.OUT)
        # Some banks sign their debits and some do not. The odd one out is money that came back.
        sign = 1 if sum(each < 0 for each in paid_out) > sum(each > 0 for each in paid_out) else -1
        for (line, _), came, went in zip(self.rows, paid_in, paid_out, strict=True):
            if came and went:
                raise Invalid(
                    f"Line {line:,} has money both in and out. Correct it, or download the file again."
                )
        return [came + sign * went for came, went in zip(paid_in, paid_out, strict=True)]

    def _directions(self, amounts: list[Decimal]) -> list[int] | None:
        """From a column such as Debit/Credit, unless the amounts have signs of their own."""
        is_signed = min(amounts, default=0) < 0
        for at in range(len(self.section.headings)):
            signs = [sign_of(cell_at(cells, at)[:20]) for _, cells in self.rows]
            debits = [amount for sign, amount in zip(signs, amounts, strict=True) if sign < 0]
            if (
                all(signs)
                and debits
                and (not is_signed or sum(each > 0 for each in debits) > len(debits) / 2)
            ):
                return signs
        return None

    def _from_one_column(self, amounts: list[Decimal]) -> list[Decimal]:
        is_signed = min(amounts, default=0) < 0
        steps = self._steps(amounts)
        against = [amount for step, amount in steps if amount and step == -amount]
        if is_signed:
            texts = (
                " ".join(cells) for (_, cells), amount in zip(self.rows, amounts, strict=True) if amount < 0
            )
            is_doubtful = len(against) > len(steps) / 2 or any(map(_CARD_REPAID.search, texts))
        else:
            is_doubtful = bool(against) or (not steps and self._hints_at_debits())
        if is_doubtful or "money-in" in self.reading.interview.answers:
            answer = self.reading.interview.insist(
                "money-in",
                "Which amounts are money that came in?",
                {
                    "positive": "All those above zero",
                    "negative": "Those below zero, as on a card's statement",
                },
                help="The signs may not show it. If neither is true, remove the rows of money that went out.",
            )
            return amounts if answer == "positive" else [-amount for amount in amounts]
        if not is_signed and not steps and amounts:
            self.reading.note("No amount in the file is below zero, so all are taken as money that came in.")
        return amounts

    def _hints_at_debits(self) -> bool:
        """A word for a debit, or an unknown column that may hold the direction."""
        known = {at for positions in self.section.columns.values() for at in positions}
        for at in range(len(self.section.headings)):
            words = {cell_at(cells, at) for _, cells in self.rows}
            if any(word != "-" and sign_of(word[:20]) < 0 for word in words):
                return True
            is_type = at in self.section.columns.get(Column.TYPE, ())
            if is_type and any(map(_SPENDING.search, words)):
                return True
            may_be_direction = at not in known or is_type
            is_pair = len(words) == 2 and all(word.isalpha() and sign_of(word) <= 0 for word in words)
            if may_be_direction and is_pair:
                return True
        return False

    def _steps(self, amounts: list[Decimal]) -> list[tuple[Decimal, Decimal]]:
        """Each change of the balance beside its amount, in the order of rows that fits best."""
        rows = list(zip(self.balances, amounts, strict=True))
        orders = [
            [
                (after - before, amount)
                for (before, _), (after, amount) in pairwise(ordered)
                if before is not None and after is not None
            ]
            for ordered in (rows, rows[::-1])
        ]
        return max(
            orders,
            key=lambda steps: (
                sum(abs(step) == abs(amount) for step, amount in steps),
                sum(step == amount for step, amount in steps),
            ),
        )

    def _checked(self, amounts: list[Decimal]) -> list[Decimal]:
        if any(step != amount for step, amount in self._steps(amounts)):
            self.reading.note("The running balance does not follow from the amounts, so rows may be missing.")
        return amounts
