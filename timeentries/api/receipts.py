from base64 import b64decode

from django.db.models import QuerySet
from django.http import HttpResponse
from ninja import Query
from pydantic import Field

from invup.api.auth import ApiRequest
from invup.api.fields import Text
from invup.api.routing import Routes
from invup.api.schemas import Body, Listing, Paging, Shown
from invup.db.finding import find
from invup.models import Member
from invup.refusals import Invalid
from invup.roles import Permission
from timeentries.expenses import receipts
from timeentries.expenses.models import Receipt
from timeentries.expenses.queries import expenses_for, receipts_for
from timeentries.expenses.receipt_files import MAX_MEGABYTES, read_receipt

routes = Routes("Expenses")
ALL = "expenses/{int:expense_id}/receipts"
ONE = ALL + "/{int:receipt_id}"


class ShownReceipt(Shown):
    id: int
    expense_id: int
    file_name: str
    media_type: str
    size: int
    page_count: int


class NewReceipt(Body):
    file_name: Text = "receipt"
    content: str = Field(description=f"A photo or a PDF of up to {MAX_MEGABYTES} MB, in base64.")


def _receipts_of(actor: Member, expense_id: int) -> QuerySet[Receipt]:
    return receipts_for(actor).filter(expense=find(expenses_for(actor), pk=expense_id))


@routes.add("GET", ALL, Permission.LOG_TIME)
def list_receipts(request: ApiRequest, expense_id: int, query: Query[Paging]) -> Listing[ShownReceipt]:
    return query.page(_receipts_of(request.member, expense_id), ShownReceipt.of_each)


@routes.add("POST", ALL, Permission.LOG_TIME, creates=True, file_megabytes=MAX_MEGABYTES)
def add_receipt(request: ApiRequest, expense_id: int, body: NewReceipt) -> ShownReceipt:
    """It also takes `multipart/form-data` with one file."""
    find(expenses_for(request.member), pk=expense_id)
    try:
        file = read_receipt(body.file_name, b64decode("".join(body.content.split()), validate=True))
    except ValueError:
        raise Invalid("Give the file in base64.", field="content") from None
    except Invalid as refusal:
        raise Invalid(refusal.message, field="content") from None
    return ShownReceipt.of(receipts.add_receipt(actor=request.member, expense_id=expense_id, file=file))


@routes.add("GET", ONE, Permission.LOG_TIME, file_type="application/octet-stream")
def get_receipt(request: ApiRequest, expense_id: int, receipt_id: int) -> HttpResponse:
    """The file as it was uploaded."""
    return receipts.download(find(_receipts_of(request.member, expense_id), pk=receipt_id))


@routes.add("DELETE", ONE, Permission.LOG_TIME)
def delete_receipt(request: ApiRequest, expense_id: int, receipt_id: int) -> None:
    receipts.remove_receipt(actor=request.member, expense_id=expense_id, receipt_id=receipt_id)
