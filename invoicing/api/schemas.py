"""Invoices, credit notes and previews as the API shows them."""

from collections.abc import Iterator
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from django.db.models import Prefetch, prefetch_related_objects
from django.utils import timezone
from pydantic import BaseModel, Field

from invoicing.defaults.models import TaxTerms
from invoicing.documents.queries import profile_warning
from invoicing.invoices.letterhead import letterhead_of
from invoicing.invoices.models import Invoice, Kind, Line
from invoicing.invoices.national_tax import NationalTax, NationalTaxes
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
    withholding: bool
    base: Figure
    amount: Figure = Field(description="Negative where it is withheld.")


class ShownNationalTax(Shown):
    currency: str
    amount: Figure
    exchange_rate: Figure
    exchange_date: date | None = Field(description="Null for a rate that was typed on the draft.")


class ShownSums(Shown):
    client_id: int
    currency: str
    subtotal: Figure
    discount: Figure
    taxes: list[ChargedTax]
    tax_total: Figure = Field(description="After any withholding.")
    total: Figure = Field(description="What the client pays.")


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
    subject: str
    language: str = Field(description="Empty on a draft that follows its client.")
    buyer_reference: str = Field(description="Empty on a draft that follows its client.")
    tax_exchange_rate: Figure | None = Field(description="On a draft, only one that was typed.")
    national_tax: ShownNationalTax | None = Field(description="On a draft, as if it were issued today.")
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


def _show_national_tax(stated: NationalTax | None) -> ShownNationalTax | None:
    if stated is None:
        return None
    money, rate, day = stated
    converted = amount(money.amount, money.code)
    return ShownNationalTax(
        currency=money.code, amount=converted, exchange_rate=figure(rate), exchange_date=day
    )


def _as_issued(invoice: Invoice) -> dict[str, str]:
    if invoice.is_draft:
        return {}
    letterhead = letterhead_of(invoice)
    return {"language": letterhead.language, "buyer_reference": letterhead.buyer_reference}


def show_invoices(invoices: list[Invoice]) -> Iterator[ShownInvoice]:
    """For rows of `invoices_on`."""
    prefetch_related_objects(invoices, "taxes", Prefetch("lines", Line.objects.order_by("position")))
    if not invoices:
        return
    national = NationalTaxes(invoices[0].firm, timezone.localdate())
    for invoice in invoices:
        currency, taxes = invoice.currency, invoice.taxes.all()
        yield ShownInvoice.of(
            invoice,
            status=vars(invoice)["state"],
            number=invoice.number or None,
            warnings=list(filter(None, [discount_warning(invoice), national.warning(invoice, taxes)])),
            national_tax=_show_national_tax(national.of(invoice, taxes)),
            tax_exchange_rate=figure(invoice.tax_exchange_rate),
            discount_percent=figure(invoice.discount_percent),
            fixed_discount=price(invoice.fixed_discount, currency),
            lines=[show_line(line, currency) for line in invoice.lines.all()],
            taxes=[show_tax(tax.tax_id, tax, tax.base, tax.amount, currency) for tax in taxes],
            **_as_issued(invoice),
            **amounts_of(invoice, (*SUMS, "paid", "credited", "written_off", "balance"), currency),
        )


def show_invoice(request: ApiRequest, invoice_id: int) -> ShownInvoice:
    invoice = find(invoices_on(request.member, request.today), pk=invoice_id)
    shown = next(show_invoices([invoice]))
    # A listing leaves this out, as it takes several queries for each draft.
    if warning := profile_warning(invoice):
        shown.warnings.append(warning)
    return shown
