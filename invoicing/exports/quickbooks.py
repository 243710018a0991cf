"""QuickBooks Online's layout. It has no column for tax or currency, and takes no negative row."""

from collections import defaultdict

from invoicing.exports.documents import Export, TaxRate
from invoicing.exports.items import Answers, Item, in_files, item_of, lump, merged
from invoicing.invoices.letterhead import letterhead_of
from invoicing.invoices.models import Invoice, InvoiceTax
from invup.downloads.csv import Cell, Row

MOST_ROWS = 1000
MOST_DOCUMENTS = 100
COLUMNS = [
    *("*InvoiceNo", "*Customer", "*InvoiceDate", "*DueDate", "Terms", "Location", "Memo"),
    *("Item(Product/Service)", "ItemDescription", "ItemQuantity", "ItemRate", "*ItemAmount", "Service Date"),
]
# They end the numbers of the opposite documents that hold a deduction, and what is withheld.
DEDUCTION_SUFFIX = "-D"
WITHHOLDING_SUFFIX = "-W"


def files(export: Export, answers: Answers) -> dict[str, list[Row]]:
    """Each currency has its own files, and so have credit notes, which go through another import."""
    groups: dict[str, list[list[Row]]] = defaultdict(list)
    for invoice in export.documents():
        own, deducted = _items(invoice)
        withheld = [_tax_item(tax, -1) for tax in invoice.taxes.all() if _is_kept_back(tax)]
        memo = f"Corrects invoice {invoice.corrects.number}" if invoice.corrects else invoice.reference
        deduction_memo = f"Deposit {'given back by' if invoice.is_credit_note else 'deducted on'} {invoice}"
        for is_credit, number, note, items in (
            (invoice.is_credit_note, invoice.number, memo, own),
            (not invoice.is_credit_note, invoice.number + DEDUCTION_SUFFIX, deduction_memo, deducted),
            (
                not invoice.is_credit_note,
                invoice.number + WITHHOLDING_SUFFIX,
                f"Withheld on {invoice}",
                withheld,
            ),
        ):
            if items:
                name = f"{export.name}-{'credit-notes' if is_credit else 'invoices'}-{invoice.currency}"
                groups[name].append(_rows(invoice, number, note, items, answers))
    result: dict[str, list[Row]] = {}
    for name, documents in groups.items():
        result |= in_files(name, COLUMNS, documents, most_rows=MOST_ROWS, most_documents=MOST_DOCUMENTS)
    return result


def _items(invoice: Invoice) -> tuple[list[Item], list[Item]]:
    """Its own, and those of an opposite document for the deposits that it deducts, as no row may be negative.

    An item with a rate is that tax itself.
    """
    lines, deducted = [], []
    for line in invoice.lines.all():
        if line.deducts_id:
            deducted.append(lump(line.name, -line.amount)._replace(is_deposit=True))
        else:
            lines.append(item_of(line, invoice.currency, less=line.discount))
    taxes = [_tax_item(tax) for tax in invoice.taxes.all() if tax.amount and not _is_kept_back(tax)]
    if deducted:
        # A deposit can carry a tax that the work does not.
        deducted += [tax._replace(price=-tax.price) for tax in taxes if tax.amount < 0]
        taxes = [tax for tax in taxes if tax.amount > 0]
    own = _without_negatives(lines, taxes)
    return [item._replace(is_deposit=invoice.is_deposit) for item in own], deducted


def _is_kept_back(tax: InvoiceTax) -> bool:
    return tax.withholding and tax.amount < 0


def _tax_item(tax: InvoiceTax, sign: int = 1) -> Item:
    return lump(tax.label, sign * tax.amount, (TaxRate.of(tax),))


def _without_negatives(lines: list[Item], taxes: list[Item]) -> list[Item]:
    for items in ([*lines, *taxes], [merged(lines), *taxes]):
        if len(items) < MOST_ROWS and all(item.amount >= 0 for item in items):
            return items
    return [merged([*lines, *taxes])]


def _rows(invoice: Invoice, number: str, memo: str, items: list[Item], answers: Answers) -> list[Row]:
    shared: list[Cell] = [
        number,
        # A colon would make a sub-customer of what follows it.
        letterhead_of(invoice).buyer.formal_name.replace(":", ""),
        answers.day(invoice.issued_on),
        answers.day(invoice.due_on or invoice.issued_on),
        None,
        None,
        memo,
    ]
    rows: list[Row] = []
    for item in items:
        untaxed = answers.deposits if item.is_deposit else answers.sales
        product = answers.tax_names[item.rates] if item.rates else untaxed
        rows.append([*shared, product, item.description, item.quantity, item.price, item.amount, None])
    return rows
