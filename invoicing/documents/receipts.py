"""The receipts of an invoice's expenses, as the PDF prints them."""

from typing import Any

from django.db.models.functions import Length
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from invoicing.documents.text import isolated, one_line
from invoicing.invoices.models import Invoice
from invoicing.invoices.queries import item_links_of
from invup.text import formats
from invup.text.strings import shorten
from timeentries.expenses.models import ReceiptPage

# So that the invoice can still be mailed.
MAX_BYTES = 12 * 2**20
CAPTION_LENGTH = 200


def receipts_of(invoice: Invoice) -> dict[str, Any] | None:
    """In the order of the lines. Each page is a picture, which any PDF/A may hold."""
    if not invoice.with_receipts:
        return None
    links = item_links_of(invoice).exclude(expense=None).order_by("line__position", "date", "id")
    names = dict(links.values_list("expense", "name"))
    places = {expense_id: place for place, expense_id in enumerate(names)}
    pages = ReceiptPage.objects.filter(firm=invoice.firm_id, receipt__expense__any=list(names))
    columns = ("receipt__expense", "receipt", "number", "receipt__page_count", "id", Length("jpeg"))
    listed = sorted(pages.values_list(*columns), key=lambda page: (places[page[0]], *page[1:3]))
    captions, room = {}, MAX_BYTES
    for expense_id, _receipt, number, count, page_id, size in listed:
        if (room := room - size) < 0:
            break
        name = shorten(one_line(names[expense_id]), CAPTION_LENGTH)
        paged = _("{name} (page {page} of {pages})").format(name=isolated(name), page=number, pages=count)
        captions[page_id] = name if count == 1 else paged
    if not captions:
        return None
    left_out = sum({receipt_id: count for _, receipt_id, _, count, *_rest in listed}.values()) - len(captions)
    note = ngettext(
        "Left out for their size: {count} page of receipts.",
        "Left out for their size: {count} pages of receipts.",
        left_out,
    )
    return {
        "pages": [{"id": pk, "picture": _file_name(pk), "caption": text} for pk, text in captions.items()],
        "note": note.format(count=formats.number(left_out)) if left_out else "",
    }


def pictures_of(firm_id: int, receipts: dict[str, Any] | None) -> dict[str, bytes]:
    if not receipts:
        return {}
    pages = ReceiptPage.objects.filter(firm=firm_id, pk__any=[page["id"] for page in receipts["pages"]])
    return {_file_name(pk): bytes(jpeg) for pk, jpeg in pages.values_list("id", "jpeg")}


def _file_name(page_id: int) -> str:
    return f"receipt-{page_id}.jpg"
