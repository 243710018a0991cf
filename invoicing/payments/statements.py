"""A client's account over a period."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from itertools import accumulate
from typing import NamedTuple

from invoicing.invoices.queries import invoices_for
from invoicing.payments.balances import issued_by, payments_by
from invup.models import Member
from invup.money import ZERO
from rates.models import Client


class Movement(NamedTuple):
    day: date
    text: str
    invoice_id: int
    currency: str
    # What it adds to the client's debt.
    amount: Decimal
    due_on: date | None = None


@dataclass(frozen=True)
class Statement:
    currency: str
    opening: Decimal
    movements: Sequence[Movement]

    @property
    def rows(self) -> list[tuple[Movement, Decimal]]:
        """Each movement with the balance after it."""
        sums = accumulate(movement.amount for movement in self.movements)
        return [
            (movement, self.opening + so_far) for movement, so_far in zip(self.movements, sums, strict=True)
        ]

    @property
    def closing(self) -> Decimal:
        return sum((movement.amount for movement in self.movements), self.opening)


def statements_for(actor: Member, client: Client, first: date, last: date) -> list[Statement]:
    """One for each currency in which something moved or was owed."""
    opening: dict[str, Decimal] = defaultdict(Decimal)
    during: dict[str, list[Movement]] = defaultdict(list)
    # The sort is stable, so within a day documents come before payments.
    for movement in sorted(_movements(actor, client, last), key=lambda movement: movement.day):
        if movement.day < first:
            opening[movement.currency] += movement.amount
        else:
            during[movement.currency].append(movement)
    currencies = {*during, *(currency for currency, amount in opening.items() if amount)}
    return [Statement(each, opening.get(each, ZERO), during[each]) for each in sorted(currencies)]


def _movements(actor: Member, client: Client, last: date) -> Iterator[Movement]:
    documents = invoices_for(actor).filter(issued_by(last), client=client)
    for each in documents.select_related("corrects").order_by("-kind", "sequence", "id"):
        assert each.issued_on
        text = f"{each}, for invoice {each.corrects.number}" if each.corrects else str(each)
        yield Movement(each.issued_on, text, each.pk, each.currency, each.signed_total, each.due_on)
    payments = payments_by(actor.firm, last).filter(invoice__client=client)
    for payment in payments.select_related("invoice"):
        invoice = payment.invoice
        text = f"{payment.noun.capitalize()} on invoice {invoice.number}"
        yield Movement(payment.paid_on, text, invoice.pk, invoice.currency, -payment.amount)
