"""Payments, refunds, write-offs and their reversals as entries.

A reversal passes through the client's account: one entry takes the money off each invoice, and another takes
it out of the bank. Either can happen without the other, and an entry must not change once it is exported.
"""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from functools import partial
from typing import Any

from django.db.models import Q

from invoicing.journal import accounts
from invoicing.journal.accounts import BAD_DEBTS, ON_ACCOUNT, RECEIVABLES
from invoicing.journal.entries import Entry, Event, Posting
from invoicing.payments.models import Method, Payment, PaymentKind, Remittance, WriteOff
from invup.models import Firm

_WITH_THE_MONEY = (PaymentKind.DIRECT, PaymentKind.ALLOCATED)
_OF_THE_INVOICE = ("invoice__currency", "invoice__client", "invoice__client__name", "invoice__number")


def money_entries(firm: Firm, first: date, last: date) -> Iterator[Entry]:
    def touching(own_date: str) -> Q:
        return Q(firm=firm) & (
            Q(**{f"{own_date}__range": (first, last)}) | Q(counts_until__range=(first, last))
        )

    yield from _allocations(touching("paid_on"))
    yield from _remittances(firm, touching("received_on"))
    yield from _write_offs(touching("date"))


def _remittances(firm: Firm, which: Q) -> Iterator[Entry]:
    remittances = list(Remittance.objects.filter(which).select_related("client"))
    parts = defaultdict(list)
    paid = Payment.objects.filter(
        firm=firm, remittance__any=[each.pk for each in remittances], kind__in=_WITH_THE_MONEY
    )
    for pk, amount, number in paid.values_list("remittance", "amount", "invoice__number"):
        parts[pk].append(Posting(RECEIVABLES, -amount, number))
    for each in remittances:
        place = accounts.cards if each.method == Method.CARD else accounts.bank
        cash = Posting(place(each.currency), each.amount)
        entry = partial(
            Entry,
            key=f"remittance-{each.pk}",
            event=Event.RECEIPT if each.amount > 0 else Event.REFUND,
            day=each.received_on,
            currency=each.currency,
            client_id=each.client_id,
            client_name=each.client.name,
            reference=each.details,
            note=each.note,
        )
        rest = each.amount + sum(part.amount for part in parts[each.pk])
        yield entry(postings=[cash, *parts[each.pk], *([Posting(ON_ACCOUNT, -rest)] if rest else [])])
        yield from _reversal(entry(postings=[cash, Posting(ON_ACCOUNT, -each.amount)]), each.counts_until)


def _allocations(which: Q) -> Iterator[Entry]:
    rows = Payment.objects.filter(which).values_list(
        "id", "kind", "amount", "paid_on", "counts_until", *_OF_THE_INVOICE
    )
    for pk, kind, amount, day, until, *invoice in rows:
        event = Event.MOVE if kind == PaymentKind.MOVED else Event.ALLOCATION
        entry = _off_the_invoice(f"payment-{pk}", event, day, Posting(ON_ACCOUNT, amount), invoice)
        if kind not in _WITH_THE_MONEY:
            yield entry
        yield from _reversal(entry, until)


def _write_offs(which: Q) -> Iterator[Entry]:
    rows = WriteOff.objects.filter(which).values_list(
        "id", "reason", "amount", "date", "counts_until", *_OF_THE_INVOICE
    )
    for pk, reason, amount, day, until, *invoice in rows:
        entry = _off_the_invoice(
            f"write-off-{pk}", Event.WRITE_OFF, day, Posting(BAD_DEBTS, amount), invoice, reason
        )
        yield entry
        yield from _reversal(entry, until)


def _off_the_invoice(
    key: str, event: Event, day: date, debit: Posting, invoice: list[Any], note: str = ""
) -> Entry:
    currency, client_id, client_name, number = invoice
    postings = [debit._replace(invoice=number), Posting(RECEIVABLES, -debit.amount, number)]
    return Entry(key, event, day, currency, client_id, client_name, postings, number, note)


def _reversal(entry: Entry, day: date | None) -> Iterator[Entry]:
    if day:
        yield entry.undone(f"{entry.key}-reversal", Event.REVERSAL, day)
