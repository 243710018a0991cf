"""Adding, removing and sending an expense's receipts."""

from hashlib import sha256

from django.db import transaction
from django.http import HttpResponse
from django.utils.http import content_disposition_header

from invup.db.finding import find
from invup.models import Member
from invup.refusals import Refusal
from timeentries.expenses.guards import check_changeable
from timeentries.expenses.models import Receipt, ReceiptPage
from timeentries.expenses.queries import receipts_for
from timeentries.expenses.receipt_files import KINDS, ReceiptFile
from timeentries.expenses.services import audit, locked

MAX_RECEIPTS = 10
TOO_MANY = f"An expense can have up to {MAX_RECEIPTS} receipts."


@transaction.atomic
def add_receipt(*, actor: Member, expense_id: int, file: ReceiptFile) -> Receipt:
    """Takes what `read_receipt` gave. A file that the expense already has is not added again."""
    expense = locked(actor, expense_id)
    check_changeable(actor, expense)
    digest, others = sha256(file.content).hexdigest(), expense.receipts.defer("content")
    if same := others.filter(sha256=digest).first():
        return same
    if others.count() >= MAX_RECEIPTS:
        raise Refusal(TOO_MANY, field="receipts")
    receipt = Receipt.objects.create(
        firm=actor.firm,
        expense=expense,
        file_name=file.file_name,
        media_type=file.media_type,
        size=len(file.content),
        page_count=file.page_count,
        sha256=digest,
        content=file.content,
    )
    ReceiptPage.objects.bulk_create(
        ReceiptPage(firm=actor.firm, receipt=receipt, number=number, jpeg=jpeg)
        for number, jpeg in enumerate(file.pages, 1)
    )
    audit(actor, f"Added the receipt {receipt.file_name} to", expense)
    return receipt


@transaction.atomic
def remove_receipt(*, actor: Member, expense_id: int, receipt_id: int) -> None:
    expense = locked(actor, expense_id)
    receipt = find(receipts_for(actor), expense=expense, pk=receipt_id)
    check_changeable(actor, expense)
    audit(actor, f"Removed the receipt {receipt.file_name} from", expense)
    receipt.delete()


def download(receipt: Receipt) -> HttpResponse:
    """A browser saves it, and never opens it as a page of this site."""
    headers = {
        "Content-Disposition": content_disposition_header(True, receipt.file_name),
        "Content-Security-Policy": "sandbox; default-src 'none'",
        "X-Content-Type-Options": "nosniff",
    }
    is_known = any(kind.media_type == receipt.media_type for kind in KINDS)
    media_type = receipt.media_type if is_known else "application/octet-stream"
    return HttpResponse(bytes(receipt.content), content_type=media_type, headers=headers)
