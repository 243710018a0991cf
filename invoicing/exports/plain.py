"""Layouts for a spreadsheet. Credit notes are negative and void invoices zero, so that columns add up."""

from collections.abc import Iterator
from decimal import Decimal

from invoicing.exports.documents import Export, TaxRate, rates_on
from invoicing.invoices.letterhead import letterhead_of
from invoicing.invoices.models import Invoice, Status
from invoicing.invoices.national_tax import vat_in
from invoicing.invoices.states import State
from invup.downloads.csv import Cell, Row
from invup.money import decimal_places, round_money, trim

_NAMING = ["Type", "Number", "Corrects", "Client", "Client's tax ID", "Issued", "Currency"]


def _naming(invoice: Invoice) -> list[Cell]:
    buyer = letterhead_of(invoice).buyer
    kind, corrects = invoice.heading, invoice.corrects.number if invoice.corrects else None
    return [
        kind,
        invoice.number,
        corrects,
        buyer.formal_name,
        buyer.tax_id,
        invoice.issued_on,
        invoice.currency,
    ]


def _booked(invoice: Invoice, *amounts: Decimal) -> list[Decimal]:
    sign = 0 if invoice.status == Status.VOID else -1 if invoice.is_credit_note else 1
    return [round_money(sign * amount, invoice.currency) for amount in amounts]


def invoice_rows(export: Export) -> Iterator[Row]:
    # Last, and only when needed, so that the other columns stay where spreadsheets expect them.
    with_write_offs = export.invoices.filter(written_off__gt=0).exists()
    yield [
        *_NAMING,
        *("Status", "Due", "Purchase order", "Subtotal", "Discount", "Net", "Tax", "Total"),
        *("Paid", "Credited", "Balance", "Voided total"),
        *(f"{part} {label}" for label in export.tax_labels.values() for part in ("Net under", "Tax:")),
        *(["Written off"] if with_write_offs else []),
        *(["Withheld"] if export.withheld_rates else []),
    ]
    for invoice in export.documents(with_lines=False):
        net, vat = invoice.subtotal - invoice.discount, vat_in(invoice.taxes.all())
        taxes = {TaxRate.of(tax): _booked(invoice, tax.base, tax.amount) for tax in invoice.taxes.all()}
        yield [
            *_naming(invoice),
            *(State(vars(invoice)["state"]).label, invoice.due_on, invoice.reference),
            *_booked(invoice, invoice.subtotal, invoice.discount, net, vat, invoice.total),
            *_booked(invoice, invoice.paid, invoice.credited, invoice.balance),
            round_money(invoice.total, invoice.currency) if invoice.status == Status.VOID else None,
            *(cell for rate in export.tax_labels for cell in taxes.get(rate, (None, None))),
            *(_booked(invoice, invoice.written_off) if with_write_offs else []),
            *(_booked(invoice, vat - invoice.tax_total) if export.withheld_rates else []),
        ]


def line_rows(export: Export) -> Iterator[Row]:
    yield [*_NAMING, "Description", "Quantity", "Unit", "Unit price", "Amount", "Discount", "Net", "Taxes"]
    for invoice in export.documents():
        naming, places = _naming(invoice), decimal_places(invoice.currency)
        for line in invoice.lines.all():
            quantity = -line.quantity if invoice.is_credit_note else line.quantity
            yield [
                *naming,
                *(line.name, trim(quantity, line.quantity_places), line.unit, trim(line.unit_price, places)),
                *_booked(invoice, line.amount, line.discount, line.amount - line.discount),
                " + ".join(export.tax_labels[rate] for rate in rates_on(line, invoice.taxes.all())),
            ]
