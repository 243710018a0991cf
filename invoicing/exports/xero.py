"""Xero's layout for sales invoices. Xero rounds the tax of each row, where Invup rounds each tax once."""

from collections import defaultdict
from decimal import Decimal

from invoicing.exports.documents import THEIR_PLACES, Export, TaxRates, charged_and_withheld, rates_on
from invoicing.exports.items import Answers, Item, in_files, item_of, lump, merged
from invoicing.invoices.letterhead import letterhead_of
from invoicing.invoices.models import Invoice
from invoicing.invoices.national_tax import vat_in
from invup.downloads.csv import Cell, Row
from invup.money import ZERO, round_to

MOST_ROWS = 500
COLUMNS = [
    *("*ContactName", "EmailAddress", "POAddressLine1", "POAddressLine2", "POAddressLine3", "POAddressLine4"),
    *("POCity", "PORegion", "POPostalCode", "POCountry", "*InvoiceNumber", "Reference", "*InvoiceDate"),
    *("*DueDate", "Total", "InventoryItemCode", "*Description", "*Quantity", "*UnitAmount", "Discount"),
    *("*AccountCode", "*TaxType", "TaxAmount", "TrackingName1", "TrackingOption1", "TrackingName2"),
    *("TrackingOption2", "Currency", "BrandingTheme"),
]


def files(export: Export, answers: Answers) -> dict[str, list[Row]]:
    documents = (_rows(invoice, answers) for invoice in export.documents())
    return in_files(export.name, COLUMNS, documents, most_rows=MOST_ROWS, most_documents=MOST_ROWS)


def _tax_on(item: Item) -> Decimal:
    return round_to(item.amount * sum((rate.percent for rate in item.rates), ZERO) / 100, THEIR_PLACES)


def _items(invoice: Invoice) -> list[Item]:
    items: list[Item] = []
    deductions: list[Item] = []
    discounts: dict[TaxRates, Decimal] = defaultdict(Decimal)
    charged, withheld = charged_and_withheld(invoice)
    for line in invoice.lines.all():
        item = item_of(line, invoice.currency, rates := rates_on(line, charged))
        (deductions if line.deducts_id else items).append(item)
        discounts[rates] += line.discount
    # Xero's own discount is a percentage of each row, which it would round anew.
    items += [lump("Discount", -amount, rates) for rates, amount in discounts.items() if amount]
    # A file also needs room for its heading and for the rounding.
    if len(items) + len(deductions) + len(withheld) > MOST_ROWS - 2:
        items = [merged([item for item in items if item.rates == rates], rates) for rates in discounts]
    items = [item._replace(is_deposit=invoice.is_deposit) for item in items]
    items += [item._replace(is_deposit=True) for item in deductions]
    # A row of its own is right whether Xero takes TaxAmount as given or works it out again.
    if difference := vat_in(charged) - sum(map(_tax_on, items)):
        items.append(lump("Tax rounding", difference))
    # Xero's tax rates only add, so what is withheld is a row for an account of its own.
    return items + [lump(tax.label, tax.amount)._replace(is_withheld=True) for tax in withheld if tax.amount]


def _account_for(item: Item, answers: Answers) -> str:
    return (item.is_withheld and answers.withheld) or (item.is_deposit and answers.deposits) or answers.sales


def _rows(invoice: Invoice, answers: Answers) -> list[Row]:
    buyer, sign = letterhead_of(invoice).buyer, -1 if invoice.is_credit_note else 1
    shared: dict[str, Cell] = {
        "*ContactName": buyer.formal_name,
        "EmailAddress": buyer.email,
        "POAddressLine1": buyer.address_line1,
        "POAddressLine2": buyer.address_line2,
        "POCity": buyer.city,
        "PORegion": buyer.region,
        "POPostalCode": buyer.postal_code,
        "POCountry": buyer.country,
        "*InvoiceNumber": invoice.number,
        "Reference": invoice.corrects.number if invoice.corrects else invoice.reference,
        "*InvoiceDate": answers.day(invoice.issued_on),
        "*DueDate": answers.day(invoice.due_on or invoice.issued_on),
        "Total": round_to(invoice.signed_total, THEIR_PLACES),
        "Currency": invoice.currency,
    }
    rows: list[Row] = []
    for item in _items(invoice):
        cells: dict[str, Cell] = {
            **shared,
            "*AccountCode": _account_for(item, answers),
            "*Description": item.description,
            "*Quantity": item.quantity,
            "*UnitAmount": sign * item.price,
            "*TaxType": answers.tax_names[item.rates],
            "TaxAmount": sign * _tax_on(item),
        }
        rows.append([cells.get(column) for column in COLUMNS])
    return rows
