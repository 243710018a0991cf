"""QuickBooks Online's layout. It has no column for tax or currency, and takes no negative row."""

from collections import defaultdict

from invoicing.exports.documents import Export, TaxRate
from invoicing.exports.items import Answers, Item, in_files, item_of, lump, merged
from invoicing.invoices.letterhead import letterhead_of
from invoicing.invoices.models import Invoice
from invup.downloads.csv import Cell, Row

MOST_ROWS = 1000
MOST_DOCUMENTS = 100
COLUMNS = [
    *("*InvoiceNo", "*Customer", "*InvoiceDate", "*DueDate", "Terms", "Location", "Memo"),
    *("Item(Product/Service)", "ItemDescription", "ItemQuantity", "ItemRate", "*ItemAmount", "Service Date"),
]


def files(export: Export, answers: Answers) -> dict[str, list[Row]]:
    """Each currency has its own files, and so have credit notes, which go through another import."""
    groups: dict[str, list[list[Row]]] = defaultdict(list)
    for invoice in export.documents():
        kind = "credit-notes" if invoice.is_credit_note else "invoices"
        groups[f"{export.name}-{kind}-{invoice.currency}"].append(_rows(invoice, answers))
    result: dict[str, list[Row]] = {}
    for name, documents in groups.items():
        result |= in_files(name, COLUMNS, documents, most_rows=MOST_ROWS, most_documents=MOST_DOCUMENTS)
    return result


def _items(invoice: Invoice) -> list[Item]:
    """An item with a rate is that tax itself."""
    lines = [item_of(line, invoice.currency, less=line.discount) for line in invoice.lines.all()]
    taxes = [lump(tax.label, tax.amount, (TaxRate.of(tax),)) for tax in invoice.taxes.all() if tax.amount]
    for items in ([*lines, *taxes], [merged(lines), *taxes]):
        if len(items) < MOST_ROWS and all(item.amount >= 0 for item in items):
            return items
    return [merged([*lines, *taxes])]


def _rows(invoice: Invoice, answers: Answers) -> list[Row]:
    shared: list[Cell] = [
        invoice.number,
        # A colon would make a sub-customer of what follows it.
        letterhead_of(invoice).buyer.formal_name.replace(":", ""),
        answers.day(invoice.issued_on),
        answers.day(invoice.due_on or invoice.issued_on),
        None,
        None,
        f"Corrects invoice {invoice.corrects.number}" if invoice.corrects else invoice.reference,
    ]
    rows: list[Row] = []
    for item in _items(invoice):
        product = answers.tax_names[item.rates] if item.rates else answers.sales
        rows.append([*shared, product, item.description, item.quantity, item.price, item.amount, None])
    return rows
