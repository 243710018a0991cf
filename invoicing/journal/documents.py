"""Invoices, credit notes and voids as entries."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from django.db.models import Case, Q, QuerySet, Sum, When
from django.db.models.functions import Greatest, Least, TruncDate

from invoicing.invoices.models import Invoice, InvoiceTax, Line, Status
from invoicing.journal import accounts
from invoicing.journal.entries import Entry, Event, Posting, document_key
from invup.models import Firm
from invup.money import ZERO


class Document(NamedTuple):
    """What the books need of an issued invoice or credit note."""

    id: int
    number: str
    day: date
    void_day: date | None
    client_id: int
    client_name: str
    currency: str
    total: Decimal
    tax_total: Decimal
    is_deposit: bool
    corrects_id: int | None
    corrects_number: str | None
    void_reason: str


_COLUMNS = {"void_day": "counts_until", "client_name": "client__name", "corrects_number": "corrects__number"}


def issued_in(firm: Firm) -> QuerySet[Any]:
    """Each with the `day` from which it counts, as `counts_from` gives it for the ageing."""
    made_on = Greatest(TruncDate("created_at", tzinfo=firm.zone), "corrects__issued_on")
    day = Case(When(corrects=None, then="issued_on"), default=Least("issued_on", made_on))
    return Invoice.objects.filter(firm=firm).exclude(status=Status.DRAFT).annotate(day=day)


def touching(first: date, last: date) -> Q:
    """Those of `issued_in` that were issued or voided in the period."""
    return Q(day__range=(first, last)) | Q(counts_until__range=(first, last))


def documents_among(issued: QuerySet[Any]) -> list[Document]:
    columns = (_COLUMNS.get(name, name) for name in Document._fields)
    return [Document._make(row) for row in issued.order_by("id").values_list(*columns)]


def document_entries(firm: Firm, first: date, last: date) -> Iterator[Entry]:
    documents = documents_among(issued_in(firm).filter(touching(first, last)))
    ids = [document.id for document in documents]
    deductions = Line.objects.filter(firm=firm, invoice__any=ids, deducts__isnull=False).order_by()
    deducted = dict(deductions.values_list("invoice").annotate(Sum("amount")))
    taxes = defaultdict(list)
    charged = InvoiceTax.objects.filter(firm=firm, invoice__any=ids)
    for pk, tax_id, name, withholding, amount in charged.values_list(
        "invoice", "tax", "tax__name", "withholding", "amount"
    ):
        taxes[pk].append((accounts.tax(tax_id, name, withholding), amount))
    for document in documents:
        yield (entry := _entry(document, deducted.get(document.id, ZERO), taxes[document.id]))
        if document.void_day:
            key = document_key(document.id, void=True)
            yield entry.undone(key, Event.VOID, document.void_day, document.void_reason)


def _entry(document: Document, deducted: Decimal, taxes: list[tuple[accounts.Account, Decimal]]) -> Entry:
    """`deducted` is below zero."""
    net = document.total - document.tax_total
    ahead = net if document.is_deposit else deducted
    credits = [
        (accounts.RECEIVABLES, -document.total),
        (accounts.SALES, net - ahead),
        (accounts.DEPOSITS, ahead),
        *taxes,
    ]
    sign, number = 1 if document.corrects_id else -1, document.corrects_number or document.number
    return Entry(
        key=document_key(document.id),
        event=Event.CREDIT_NOTE if document.corrects_id else Event.INVOICE,
        day=document.day,
        currency=document.currency,
        client_id=document.client_id,
        client_name=document.client_name,
        postings=[Posting(account, sign * amount, number) for account, amount in credits if amount],
        reference=document.number,
    )
