"""The invoices and credit notes that an export holds."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import Any, NamedTuple

from django.db.models import Prefetch, QuerySet
from django.utils import timezone

from invoicing.exports.models import Layout
from invoicing.invoices.models import Invoice, InvoiceTax, Line, Status
from invoicing.invoices.queries import invoices_for, invoices_on
from invup.models import Member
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


def rates_on(line: Line, invoice: Invoice) -> TaxRates:
    return tuple(TaxRate.of(tax) for tax in invoice.taxes.all() if tax.tax_id in line.tax_ids)


@dataclass(frozen=True)
class Export:
    actor: Member
    layout: str
    first: date
    last: date
    # The day of the statuses.
    today: date = field(default_factory=timezone.localdate)

    @property
    def name(self) -> str:
        return f"{self.actor.firm.slug}-{self.layout}-{self.first}-to-{self.last}"

    @cached_property
    def _currency_by_id(self) -> dict[int, str]:
        """Read once, so that the questions asked and the file written are about the same documents."""
        statuses = [Status.ISSUED, Status.VOID] if self.layout == Layout.INVOICES else [Status.ISSUED]
        dated = invoices_for(self.actor).filter(status__in=statuses, issued_on__range=(self.first, self.last))
        return dict(dated.values_list("id", "currency"))

    @cached_property
    def currencies_left_out(self) -> list[str]:
        if self.layout not in (Layout.XERO, Layout.QUICKBOOKS):
            return []
        return sorted(
            each for each in set(self._currency_by_id.values()) if decimal_places(each) > THEIR_PLACES
        )

    @cached_property
    def ids(self) -> list[int]:
        return [
            pk for pk, currency in self._currency_by_id.items() if currency not in self.currencies_left_out
        ]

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

    def tax_combinations(self) -> list[TaxRates]:
        """Each set of taxes that some line carries."""
        rates = {(tax.invoice_id, tax.tax_id): TaxRate.of(tax) for tax in self._taxes}
        lines = Line.objects.filter(firm=self.actor.firm, invoice__any=self.ids)
        used = lines.values_list("invoice", "tax1", "tax2").distinct()
        return sorted({tuple(sorted(rates[invoice, pk] for pk in pks if pk)) for invoice, *pks in used})
