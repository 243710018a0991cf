"""A client's account over a period."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import accumulate, chain
from typing import NamedTuple

from django.db.models import F, Prefetch, Q
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from invoicing.documents.text import isolated
from invoicing.invoices.models import Status
from invoicing.invoices.queries import invoices_for
from invoicing.payments.balances import counted_by, counts_from
from invoicing.payments.models import Payment, PaymentKind, WriteOff
from invoicing.payments.queries import remittances_for
from invup.models import Member
from invup.money import ZERO, Money, sum_by_currency
from invup.text import formats
from rates.models import Client


class Movement(NamedTuple):
    day: date
    text: str
    invoice_id: int | None
    # What it adds to the client's debt.
    amount: Money
    due_on: date | None = None
    remittance_id: int | None = None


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
    """What was undone from its own first day never counted, so neither it nor its undoing is listed."""
    sources = (_documents(actor, client, last), _remittances(actor, client, last), _write_offs(client, last))
    undoings = []
    for movement, until, undone in chain(*sources):
        if until == movement.day:
            continue
        yield movement
        if until and until <= last:
            undoings.append(movement._replace(day=until, text=undone, amount=-movement.amount, due_on=None))
    yield from undoings


# A movement, the day on which it stopped counting, and the words for that.
_Undoable = tuple[Movement, date | None, str]


def _documents(actor: Member, client: Client, last: date) -> Iterator[_Undoable]:
    voided = Q(status=Status.VOID, issued_on__lte=last)
    documents = invoices_for(actor).filter(counted_by(actor.firm, last) | voided, client=client)
    for each in documents.select_related("corrects").order_by("-kind", "sequence", "id"):
        assert each.issued_on
        day = counts_from(each)
        text = each.title
        if day != each.issued_on:
            text = _("{document} of {day}").format(document=text, day=formats.day(each.issued_on))
        if each.corrects:
            text = _("{document}, for invoice {number}").format(document=text, number=each.corrects.number)
        yield (
            Movement(day, text, each.pk, each.signed_total_money, each.due_on),
            each.counts_until,
            _("{document} voided").format(document=each.title),
        )


def _remittances(actor: Member, client: Client, last: date) -> Iterator[_Undoable]:
    # Only the invoices that it was received for, since what is applied later must not reword the past.
    first = Payment.objects.filter(firm=actor.firm, kind__in=[PaymentKind.DIRECT, PaymentKind.ALLOCATED])
    first = first.filter(Q(counts_until=None) | Q(counts_until__gt=F("paid_on")))
    remittances = remittances_for(actor).filter(client=client, received_on__lte=last)
    for each in remittances.prefetch_related(Prefetch("payments", first.select_related("invoice"))):
        invoices = [part.invoice for part in each.payments.all()]
        numbers = [invoice.number for invoice in invoices]
        text = _what_moved(numbers, is_refund=each.amount < 0) + (
            f" ({isolated(each.details)})" if each.details else ""
        )
        only = invoices[0].pk if len(invoices) == 1 else None
        movement = Movement(each.received_on, text, only, -each.money, remittance_id=each.pk)
        undone = _("Refund of {day} reversed") if each.amount < 0 else _("Payment of {day} reversed")
        yield movement, each.counts_until, undone.format(day=formats.day(each.received_on))


def _what_moved(numbers: Sequence[str], *, is_refund: bool) -> str:
    if not numbers:
        return _("Refund from the account") if is_refund else _("Payment on account")
    if is_refund:
        text = ngettext("Refund on invoice {numbers}", "Refund on invoices {numbers}", len(numbers))
    else:
        text = ngettext("Payment on invoice {numbers}", "Payment on invoices {numbers}", len(numbers))
    return text.format(numbers=", ".join(numbers))


def _write_offs(client: Client, last: date) -> Iterator[_Undoable]:
    rows = WriteOff.objects.filter(firm=client.firm_id, invoice__client=client, date__lte=last)
    for each in rows.select_related("invoice"):
        text = _("Write-off on invoice {number}").format(number=each.invoice.number)
        undone = _("Write-off on invoice {number} reversed").format(number=each.invoice.number)
        yield Movement(each.date, text, each.invoice_id, -each.money), each.counts_until, undone
