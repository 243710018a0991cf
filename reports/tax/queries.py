"""The tax that falls in a period, by the date of each document or of each payment."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.db import models
from django.db.models import F, Q, Sum

from invoicing.defaults.models import Tax
from invoicing.invoices.models import InvoiceTax, Line
from invoicing.journal.documents import Document, documents_among, issued_in, touching
from invoicing.payments.models import Payment, PaymentKind
from invup.models import Firm, Member
from invup.money import ZERO, Money, trim
from invup.roles import Permission
from reports.tax.cash import UNTAXED, Figures, Rate, Settlement, Taxes


class Basis(models.TextChoices):
    INVOICE = "invoice", "Invoice date"
    CASH = "cash", "Cash"


class Movement(NamedTuple):
    """What one document or payment did to one tax."""

    day: date
    what: str
    document: Document
    rate: Rate
    figures: Figures


class TaxRow(NamedTuple):
    rate: Rate
    label: str
    net: Money
    tax: Money


def movements(actor: Member, first: date, last: date, basis: str) -> list[Movement]:
    """The earliest first."""
    actor.require(Permission.INVOICE)
    found = (_paid if basis == Basis.CASH else _invoiced)(actor.firm, first, last)
    within = (each for each in found if first <= each.day <= last and any(each.figures))
    return sorted(within, key=lambda each: (each.day, each.document.id))


def tax_summary(actor: Member, first: date, last: date, basis: str) -> list[TaxRow]:
    """The home currency first, and in each currency what has no tax and what is withheld last."""
    sums: dict[tuple[str, Rate], Figures] = defaultdict(Figures)
    for each in movements(actor, first, last, basis):
        key = each.document.currency, each.rate
        sums[key] = sums[key].plus(each.figures)
    labels, home = labels_of(actor.firm, (rate for _, rate in sums)), actor.firm.currency
    rows = [
        TaxRow(rate, labels[rate], Money(net, currency), Money(tax, currency))
        for (currency, rate), (net, tax) in sums.items()
    ]
    rows.sort(key=lambda row: (row.rate.withholding, row.rate == UNTAXED, row.label))
    return sorted(rows, key=lambda row: (row.net.code != home, row.net.code))


def labels_of(firm: Firm, rates: Iterable[Rate]) -> dict[Rate, str]:
    """A tax has today's name, with the percentage that was charged."""
    taxes: dict[int | None, Tax] = {tax.pk: tax for tax in Tax.objects.filter(firm=firm)}
    labels = {UNTAXED: "No tax"}
    for rate in set(rates) - {UNTAXED}:
        tax = taxes[rate.tax_id]
        is_misleading = "%" in tax.name and tax.percent != rate.percent
        name = tax.name.replace("%", " percent") + ", charged at" if is_misleading else tax.name
        labels[rate] = Tax(name=name, percent=rate.percent).label
    return labels


def _invoiced(firm: Firm, first: date, last: date) -> Iterator[Movement]:
    documents = documents_among(issued_in(firm).filter(touching(first, last)))
    taxes = _taxes_of(firm, documents)
    for document in documents:
        for rate, figures in taxes[document.id].items():
            opposite = Figures().plus(figures, -1)
            if document.corrects_id:
                yield Movement(document.day, "Credit note", document, rate, opposite)
                continue
            yield Movement(document.day, "Invoice", document, rate, figures)
            if document.void_day:
                yield Movement(document.void_day, "Void", document, rate, opposite)


class _Step(NamedTuple):
    day: date
    what: str
    paid: Decimal = ZERO
    note: Document | None = None


def _paid(firm: Firm, first: date, last: date) -> Iterator[Movement]:
    payments = Payment.objects.filter(firm=firm)
    moved = payments.filter(Q(paid_on__range=(first, last)) | Q(counts_until__range=(first, last)))
    dated = issued_in(firm).filter(touching(first, last)).filter(Q(total=0) | Q(corrects__isnull=False))
    ids = {*moved.values_list("invoice", flat=True)}
    ids |= {corrects or pk for pk, corrects in dated.values_list("id", "corrects")}
    documents = documents_among(issued_in(firm).filter(Q(pk__any=ids) | Q(corrects__any=ids)))
    taxes = _taxes_of(firm, documents)
    steps: dict[int, list[_Step]] = defaultdict(list)
    for document in documents:
        if document.corrects_id:
            steps[document.corrects_id].append(_Step(document.day, "Credit note", note=document))
        else:
            steps[document.id].append(_Step(document.day, "Invoice"))
    for pk, amount, day, until, kind in payments.filter(invoice__any=ids).values_list(
        "invoice", "amount", "paid_on", "counts_until", "kind"
    ):
        outgoing = "Move to account" if kind == PaymentKind.MOVED else "Refund"
        steps[pk].append(_Step(day, "Payment" if amount > 0 else outgoing, amount))
        if until:
            steps[pk].append(_Step(until, "Reversal", -amount))
    for document in documents:
        if document.void_day:
            steps[document.id].append(_Step(document.void_day, "Void"))
        if not document.corrects_id:
            yield from _replayed(document, steps[document.id], taxes)


def _replayed(invoice: Document, steps: list[_Step], taxes: dict[int, Taxes]) -> Iterator[Movement]:
    settlement = Settlement(invoice.currency, invoice.total, taxes[invoice.id])
    before: Taxes = {}
    for step in sorted(steps, key=lambda step: step.day):
        settlement.paid += step.paid
        settlement.is_standing = invoice.day <= step.day and not (
            invoice.void_day and invoice.void_day <= step.day
        )
        if step.note:
            settlement.credit(step.note.total, taxes[step.note.id])
        after = settlement.paid_taxes()
        for rate, figures in after.items():
            yield Movement(step.day, step.what, invoice, rate, figures.plus(before.get(rate, Figures()), -1))
        before = after


def _taxes_of(firm: Firm, documents: Iterable[Document]) -> dict[int, Taxes]:
    taxes: dict[int, dict[Rate, Figures]] = {document.id: {} for document in documents}
    charged = InvoiceTax.objects.filter(firm=firm, invoice__any=list(taxes))
    for pk, tax_id, percent, withholding, base, amount in charged.values_list(
        "invoice", "tax", "percent", "withholding", "base", "amount"
    ):
        taxes[pk][Rate(tax_id, trim(percent, 0), withholding)] = Figures(base, amount)
    untaxed = Line.objects.filter(firm=firm, invoice__any=list(taxes), tax1=None, tax2=None).order_by()
    for pk, net in untaxed.values_list("invoice").annotate(net=Sum(F("amount") - F("discount"))):
        taxes[pk][UNTAXED] = Figures(net)
    return dict(taxes)
