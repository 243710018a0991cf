"""The receipts of an invoice's expenses, as the PDF prints them."""

from typing import Any, NamedTuple

from django.db.models.functions import Length
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from invoicing.documents.text import one_line
from invoicing.invoices.models import Invoice
from invoicing.invoices.queries import item_links_of
from invup.text import formats
from invup.text.strings import shorten
from timeentries.expenses.models import ReceiptPage

# So that the invoice can still be mailed.
MAX_BYTES = 12 * 2**20
CAPTION_LENGTH = 200


class Receipts(NamedTuple):
    content: dict[str, Any] | None
    pictures: dict[str, bytes]


def receipts_of(invoice: Invoice) -> Receipts:
    """In the order of the lines. Each page is a picture, which any PDF/A may hold."""
    if not invoice.with_receipts:
        return Receipts(None, {})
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
        paged = _("{name} (page {page} of {pages})").format(name=name, page=number, pages=count)
        captions[page_id] = name if count == 1 else paged
    if not captions:
        return Receipts(None, {})
    left_out = sum({receipt_id: count for _, receipt_id, _, count, *_rest in listed}.values()) - len(captions)
    note = ngettext(
        "Left out for their size: {count} page of receipts.",
        "Left out for their size: {count} pages of receipts.",
        left_out,
    )
    content = {
        "pages": [{"picture": f"receipt-{pk}.jpg", "caption": caption} for pk, caption in captions.items()],
        "note": note.format(count=formats.number(left_out)) if left_out else "",
    }
    drawn = pages.filter(pk__any=list(captions)).values_list("id", "jpeg")
    return Receipts(content, {f"receipt-{pk}.jpg": bytes(jpeg) for pk, jpeg in drawn})
