"""Invoices, credit notes and previews as the API shows them."""

from collections.abc import Iterator
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from django.db.models import Prefetch, prefetch_related_objects
from pydantic import BaseModel, Field

from invoicing.defaults.models import TaxTerms
from invoicing.invoices.models import Invoice, Kind, Line
from invoicing.invoices.queries import invoices_on
from invoicing.invoices.states import State
from invoicing.invoices.warnings import discount_warning
from invoicing.rules.conversion import Conversion
from invoicing.rules.lines import MIN_QUANTITY_PLACES, Figures, Unit
from invup.api.auth import ApiRequest
from invup.api.fields import Figure, amount, figure, price
from invup.api.schemas import Shown
from invup.db.finding import find

SUMS = ("subtotal", "discount", "tax_total", "total")


class ShownConversion(Shown):
    source_currency: str
    source_amount: Figure = Field(description="What the whole of the line's time was worth when drafted.")
    exchange_rate: Figure = Field(description="Of the invoice's currency, for one of the source.")
    exchange_date: date


class LineFigures(Shown):
    name: str
    quantity: Figure
    unit: Unit
    unit_price: Figure
    amount: Figure
    tax_ids: list[int]
    conversion: ShownConversion | None


class ShownLine(LineFigures):
    id: int
    deposit_id: int | None = Field(description="The deposit that it deducts, or gives back on a credit note.")
    project_id: int | None


class ChargedTax(Shown):
    tax_id: int
    name: str
    percent: Figure
    base: Figure
    amount: Figure


class ShownSums(Shown):
    client_id: int
    currency: str
    subtotal: Figure
    discount: Figure
    taxes: list[ChargedTax]
    tax_total: Figure
    total: Figure


class ShownInvoice(ShownSums):
    id: int
    kind: Kind
    corrects_id: int | None = Field(description="Of a credit note: its invoice.")
    is_deposit: bool = Field(description="Also true of a deposit's credit note.")
    deposit_project_id: int | None
    status: State
    number: str | None
    created_at: datetime
    issued_on: date | None
    due_on: date | None
    voided_on: date | None
    void_reason: str
    period_start: date | None
    period_end: date | None
    terms_days: int
    reference: str
    notes: str
    with_appendix: bool
    with_receipts: bool
    discount_percent: Figure | None
    fixed_discount: Figure | None
    paid: Figure
    credited: Figure
    written_off: Figure
    balance: Figure = Field(description="What the client owes. Below zero, a refund is due.")
    lines: list[ShownLine]
    warnings: list[str] = Field(description="What may be a mistake, although it is allowed.")


class Release(BaseModel):
    unlock: bool = Field(
        default=False, description="Also unlock the rates of the entries that this releases."
    )


def figures_of(line: Line | Figures, currency: str) -> dict[str, Any]:
    return {
        "quantity": figure(line.quantity, MIN_QUANTITY_PLACES if line.unit == Unit.HOUR else 0),
        "unit": line.unit,
        "unit_price": price(line.unit_price, currency),
        "amount": amount(line.amount, currency),
    }


def amounts_of(row: object, names: tuple[str, ...], currency: str) -> dict[str, Any]:
    return {name: amount(getattr(row, name), currency) for name in names}


def show_tax(tax_id: int, terms: TaxTerms, base: Decimal, charged: Decimal, currency: str) -> ChargedTax:
    sums = {"base": amount(base, currency), "amount": amount(charged, currency)}
    return ChargedTax.of(terms, tax_id=tax_id, percent=figure(terms.percent), **sums)


def show_conversion(conversion: Conversion | None) -> ShownConversion | None:
    if conversion is None:
        return None
    worth = price(conversion.source_amount, conversion.source_currency)
    return ShownConversion.of(conversion, source_amount=worth, exchange_rate=figure(conversion.exchange_rate))


def show_line(line: Line, currency: str) -> ShownLine:
    return ShownLine.of(
        line,
        deposit_id=line.deducts_id,
        conversion=show_conversion(line.conversion),
        **figures_of(line, currency),
    )


def show_invoices(invoices: list[Invoice]) -> Iterator[ShownInvoice]:
    """For rows of `invoices_on`."""
    prefetch_related_objects(invoices, "taxes", Prefetch("lines", Line.objects.order_by("position")))
    for invoice in invoices:
        currency = invoice.currency
        yield ShownInvoice.of(
            invoice,
            status=vars(invoice)["state"],
            number=invoice.number or None,
            warnings=[warning] if (warning := discount_warning(invoice)) else [],
            discount_percent=figure(invoice.discount_percent),
            fixed_discount=price(invoice.fixed_discount, currency),
            lines=[show_line(line, currency) for line in invoice.lines.all()],
            taxes=[show_tax(tax.tax_id, tax, tax.base, tax.amount, currency) for tax in invoice.taxes.all()],
            **amounts_of(invoice, (*SUMS, "paid", "credited", "written_off", "balance"), currency),
        )


def show_invoice(request: ApiRequest, invoice_id: int) -> ShownInvoice:
    return next(show_invoices([find(invoices_on(request.member, request.today), pk=invoice_id)]))
