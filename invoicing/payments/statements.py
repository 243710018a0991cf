"""A client's account over a period."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import accumulate
from typing import NamedTuple

from invoicing.invoices.queries import invoices_for
from invoicing.payments.balances import counted_by, counts_from, payments_by
from invup.models import Member
from invup.money import ZERO, Money, sum_by_currency
from invup.text import formats
from rates.models import Client


class Movement(NamedTuple):
    day: date
    text: str
    invoice_id: int
    # What it adds to the client's debt.
    amount: Money
    due_on: date | None = None


@dataclass(frozen=True)
class Statement:
    currency: str
    opening: Money
    movements: Sequence[Movement]

    @property
    def rows(self) -> list[tuple[Movement, Money]]:
        """Each movement with the balance after it."""
        sums = accumulate(movement.amount for movement in self.movements)
        return [
            (movement, self.opening + so_far) for movement, so_far in zip(self.movements, sums, strict=True)
        ]

    @property
    def closing(self) -> Money:
        return sum((movement.amount for movement in self.movements), self.opening)


def statements_for(actor: Member, client: Client, first: date, last: date) -> list[Statement]:
    """One for each currency in which something moved or was owed."""
    before: list[Money] = []
    during: dict[str, list[Movement]] = defaultdict(list)
    # The sort is stable, so within a day documents come before payments.
    for movement in sorted(_movements(actor, client, last), key=lambda movement: movement.day):
        if movement.day < first:
            before.append(movement.amount)
        else:
            during[movement.amount.code].append(movement)
    opening = {amount.code: amount for amount in sum_by_currency(before) if amount}
    return [
        Statement(each, opening.get(each, Money(ZERO, each)), during[each])
        for each in sorted({*during, *opening})
    ]


def _movements(actor: Member, client: Client, last: date) -> Iterator[Movement]:
    documents = invoices_for(actor).filter(counted_by(actor.firm, last), client=client)
    for each in documents.select_related("corrects").order_by("-kind", "sequence", "id"):
        assert each.issued_on
        day = counts_from(each)
        text = str(each) if day == each.issued_on else f"{each} of {formats.day(each.issued_on)}"
        if each.corrects:
            text += f", for invoice {each.corrects.number}"
        yield Movement(day, text, each.pk, each.signed_total_money, each.due_on)
    payments = payments_by(actor.firm, last).filter(invoice__client=client)
    for payment in payments.select_related("invoice"):
        invoice = payment.invoice
        text = f"{payment.noun.capitalize()} on invoice {invoice.number}"
        yield Movement(payment.paid_on, text, invoice.pk, -payment.money)
