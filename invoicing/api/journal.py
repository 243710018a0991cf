from datetime import date, datetime
from typing import Annotated, Literal

from django.http import HttpResponse
from ninja import Query
from pydantic import Field

from invoicing.exports.files import File, export_of
from invoicing.exports.queries import export_files
from invoicing.exports.services import forget_export, make_export
from invoicing.journal.chart import Chart, accounts_of
from invoicing.journal.entries import Entry, Event
from invoicing.journal.queries import journal
from invoicing.journal.services import set_account_codes
from invup.api.auth import ApiRequest
from invup.api.fields import Day, Figure, Text, amount
from invup.api.routing import Routes
from invup.api.schemas import Body, Listing, Paging, Shown
from invup.columns import EARLIEST_DATE, LATEST_DATE
from invup.db.finding import find
from invup.db.validation import check_date_order
from invup.money import ZERO
from invup.roles import Permission

routes = Routes("Journal and exports")


class JournalQuery(Paging):
    date_from: Day | None = None
    date_to: Day | None = None


class ShownPosting(Shown):
    account: str
    code: str
    debit: Figure
    credit: Figure
    invoice_number: str


class ShownJournalEntry(Shown):
    key: str
    event: Event
    date: date
    client_id: int
    currency: str
    description: str
    postings: list[ShownPosting]


class ShownLedgerAccount(Shown):
    key: str
    name: str
    code: str


class AccountCodes(Body):
    codes: Annotated[dict[str, Text], Field(description="By each account's key. Null brings back the usual.")]


class ShownExport(Shown):
    id: int
    layout: str
    date_from: date
    date_to: date
    made_at: datetime
    count: int
    file_name: str


class NewExport(Body):
    layout: Literal["invoices", "lines", "payments", "credits", "journal", "beancount"]
    date_from: Day
    date_to: Day


@routes.add("GET", "journal", Permission.INVOICE)
def list_journal_entries(request: ApiRequest, query: Query[JournalQuery]) -> Listing[ShownJournalEntry]:
    """The earliest first. Reading them marks nothing as exported."""
    check_date_order(query.date_from, query.date_to)
    entries = journal(request.member, query.date_from or EARLIEST_DATE, query.date_to or LATEST_DATE)
    chart, page = Chart(request.member.firm), entries[query.offset : query.offset + query.limit]
    return Listing(items=[_shown(entry, chart) for entry in page], count=len(entries))


@routes.add("GET", "journal/accounts", Permission.INVOICE)
def list_journal_accounts(request: ApiRequest) -> Listing[ShownLedgerAccount]:
    chart = Chart(firm := request.member.firm)
    items = [ShownLedgerAccount.of(account, code=chart.code_of(account)) for account in accounts_of(firm)]
    return Listing(items=items, count=len(items))


@routes.add("PATCH", "journal/accounts", Permission.INVOICE)
def change_journal_accounts(request: ApiRequest, body: AccountCodes) -> Listing[ShownLedgerAccount]:
    set_account_codes(actor=request.member, codes=body.codes)
    return list_journal_accounts(request)


@routes.add("GET", "exports", Permission.INVOICE)
def list_exports(request: ApiRequest, query: Query[Paging]) -> Listing[ShownExport]:
    return query.page(export_files(request.member), ShownExport.of_each)


@routes.add("POST", "exports", Permission.INVOICE, creates=True)
def create_export(request: ApiRequest, body: NewExport) -> ShownExport:
    """Makes a file of what is not yet exported in the layout. It is a 409 if nothing is new."""
    check_date_order(body.date_from, body.date_to)
    export = export_of(request.member, request.today, **body.given(), only_new=True)
    return ShownExport.of(make_export(actor=request.member, export=export)[1])


@routes.add("GET", "exports/{int:export_id}", Permission.INVOICE)
def get_export(request: ApiRequest, export_id: int) -> ShownExport:
    return ShownExport.of(find(export_files(request.member), pk=export_id))


@routes.add("GET", "exports/{int:export_id}/file", Permission.INVOICE, file_type="application/octet-stream")
def get_export_file(request: ApiRequest, export_id: int) -> HttpResponse:
    kept = find(export_files(request.member), pk=export_id)
    return File(kept.file_name, bytes(kept.content)).response()


@routes.add("DELETE", "exports/{int:export_id}", Permission.INVOICE)
def delete_export(request: ApiRequest, export_id: int) -> None:
    """What was new in it counts as not exported again."""
    forget_export(actor=request.member, file_id=export_id)


def _shown(entry: Entry, chart: Chart) -> ShownJournalEntry:
    postings = [
        ShownPosting(
            account=account.key,
            code=chart.place(account)[0],
            debit=amount(max(debit, ZERO), entry.currency),
            credit=amount(max(-debit, ZERO), entry.currency),
            invoice_number=invoice,
        )
        for account, debit, invoice in entry.postings
    ]
    return ShownJournalEntry.of(entry, date=entry.day, postings=postings)
