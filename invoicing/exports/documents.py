"""The invoices and credit notes that an export holds."""

from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import Any, NamedTuple

from django.db.models import Prefetch, Q, QuerySet

from invoicing.exports.choice import Choice
from invoicing.exports.models import Layout
from invoicing.invoices.models import Invoice, InvoiceTax, Line, Status
from invoicing.invoices.queries import invoices_for, invoices_on
from invoicing.journal.entries import document_key
from invup.money import decimal_places, trim

# Xero and QuickBooks keep amounts to this many decimals, in any currency.
THEIR_PLACES = 2
_CHUNK_SIZE = 500


class TaxRate(NamedTuple):
    """A tax at one percentage, as that may have changed within the period."""

    tax_id: int
    percent: Decimal

    @classmethod
    def of(cls, tax: InvoiceTax) -> "TaxRate":
        return cls(tax.tax_id, trim(tax.percent, 0))


TaxRates = tuple[TaxRate, ...]


def rates_on(line: Line, taxes: Iterable[InvoiceTax]) -> TaxRates:
    return tuple(TaxRate.of(tax) for tax in taxes if tax.tax_id in line.tax_ids)


def charged_and_withheld(invoice: Invoice) -> tuple[list[InvoiceTax], list[InvoiceTax]]:
    taxes = invoice.taxes.all()
    return [tax for tax in taxes if not tax.withholding], [tax for tax in taxes if tax.withholding]


class _Dated(NamedTuple):
    key: str
    day: Any
    currency: str


class Export(Choice):
    nouns = ("document", "documents")

    @cached_property
    def _dated(self) -> dict[int, _Dated]:
        """Read once, so that the questions asked and the file written are about the same documents."""
        statuses = [Status.ISSUED, Status.VOID] if self.layout == Layout.INVOICES else [Status.ISSUED]
        dated = invoices_for(self.actor).filter(status__in=statuses, issued_on__range=(self.since, self.last))
        found = {
            pk: _Dated(document_key(pk, void=status == Status.VOID), day, currency)
            for pk, status, day, currency in dated.values_list("id", "status", "issued_on", "currency")
        }
        return {pk: each for pk, each in found.items() if self.wants(each.key)}

    @property
    def held(self) -> dict[str, date]:
        return {self._dated[pk].key: self._dated[pk].day for pk in self.ids}

    @property
    def keys(self) -> list[str]:
        return [*self.held, *(document_key(pk, void=True) for pk in self.voided_since)]

    @cached_property
    def voided_since(self) -> dict[int, str]:
        """The numbers of invoices that were exported and then voided, where the layout cannot say so."""
        if self.layout == Layout.INVOICES:
            return {}
        void = invoices_for(self.actor).filter(status=Status.VOID).values_list("id", "number")
        return {
            pk: number
            for pk, number in void
            if document_key(pk) in self.exported and document_key(pk, void=True) not in self.exported
        }

    @cached_property
    def currencies_left_out(self) -> list[str]:
        if self.layout not in (Layout.XERO, Layout.QUICKBOOKS):
            return []
        currencies = {each.currency for each in self._dated.values()}
        return sorted(each for each in currencies if decimal_places(each) > THEIR_PLACES)

    @cached_property
    def ids(self) -> list[int]:
        return [pk for pk, each in self._dated.items() if each.currency not in self.currencies_left_out]

    @property
    def invoices(self) -> QuerySet[Invoice]:
        return (
            invoices_on(self.actor, self.today)
            .filter(pk__any=self.ids)
            .order_by("issued_on", "-kind", "sequence", "id")
        )

    def documents(self, *, with_lines: bool = True) -> Iterator[Invoice]:
        firm = self.actor.firm
        parts: list[Any] = [Prefetch("taxes", InvoiceTax.objects.filter(firm=firm))]
        if with_lines:
            parts.append(Prefetch("lines", Line.objects.filter(firm=firm).order_by("position")))
        return self.invoices.select_related("corrects").prefetch_related(*parts).iterator(_CHUNK_SIZE)

    @cached_property
    def _taxes(self) -> list[InvoiceTax]:
        taxes = InvoiceTax.objects.filter(firm=self.actor.firm, invoice__any=self.ids)
        return list(taxes.order_by("tax_id", "percent", "id"))

    @cached_property
    def tax_labels(self) -> dict[TaxRate, str]:
        return {TaxRate.of(tax): tax.label for tax in self._taxes}

    @cached_property
    def withheld_rates(self) -> set[TaxRate]:
        return {TaxRate.of(tax) for tax in self._taxes if tax.withholding}

    def has_deposits(self) -> bool:
        lines = Line.objects.filter(firm=self.actor.firm, invoice__any=self.ids)
        return lines.filter(Q(invoice__is_deposit=True) | Q(deducts__isnull=False)).exists()

    def tax_combinations(self) -> list[TaxRates]:
        """Each set of taxes that some line is charged."""
        rates = {(tax.invoice_id, tax.tax_id): TaxRate.of(tax) for tax in self._taxes if not tax.withholding}
        lines = Line.objects.filter(firm=self.actor.firm, invoice__any=self.ids)
        used = lines.values_list("invoice", "tax1", "tax2").distinct()
        sets = ([rates[invoice, pk] for pk in pks if (invoice, pk) in rates] for invoice, *pks in used)
        return sorted({tuple(sorted(each)) for each in sets})
