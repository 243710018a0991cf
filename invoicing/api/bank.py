from base64 import b64decode
from collections.abc import Iterable
from datetime import date
from typing import Literal

from django.utils import timezone
from ninja import Query
from pydantic import Field

from invoicing.bank import importing, services
from invoicing.bank.models import BankTransaction
from invoicing.bank.proposals import Proposal, propose
from invoicing.bank.queries import State, transactions_of
from invoicing.bank.reader.files import MAX_MEGABYTES
from invup.api.auth import ApiRequest
from invup.api.fields import UNSET, Currency, Day, Figure, Id, Number, Text, amount
from invup.api.routing import Routes
from invup.api.schemas import Body, Listing, Paging, Shown
from invup.db.finding import find
from invup.refusals import Invalid
from invup.roles import Permission
from timeentries.imports.reader.questions import Interview, Unanswered

routes = Routes("Bank")
ONE = "bank-transactions/{int:transaction_id}"


class NewBankStatement(Body):
    content: str = Field(description=f"camt, MT940, OFX or CSV of up to {MAX_MEGABYTES} MB, in base64.")
    file_name: Text = "statement"
    dry_run: bool = False
    currency: Currency = Field(UNSET, description="For a file that names none. By default the firm's.")
    date_order: Literal["dmy", "mdy", "ymd"] = UNSET
    answers: dict[str, str] = Field({}, description="To any other question that a 422 has asked.")


class ShownBankStatement(Shown):
    credits: int
    credit_totals: dict[str, Figure] = Field(description="By currency.")
    created: int
    skipped: int
    returned: int
    reversals: int
    notes: list[str]


class ShownBankShare(Shown):
    invoice_id: int
    amount: Figure


class ShownBankProposal(Shown):
    """It names one of `client_id`, `remittance_id` and `cancels_id`, or none if nothing fits."""

    client_id: int | None
    allocations: list[ShownBankShare]
    remittance_id: int | None
    cancels_id: int | None
    is_sure: bool
    reasons: list[str]
    doubts: list[str]


class ShownBankTransaction(Shown):
    id: int
    kind: Literal["payment", "returned", "reversal"]
    state: Literal["waiting", "matched", "set_aside"]
    booked_on: date
    amount: Figure
    currency: str
    account: str
    party: str
    party_account: str
    reference: str
    text: str
    file_name: str
    remittance_id: int | None
    proposal: ShownBankProposal | None = Field(description="Only while it is waiting.")


class BankQuery(Paging):
    lookups = {"state": "state", "date_from": "booked_on__gte", "date_to": "booked_on__lte"}

    state: Literal["waiting", "matched", "set_aside"] = UNSET
    date_from: Day = UNSET
    date_to: Day = UNSET


class BankShare(Body):
    invoice_id: Id
    amount: Number


class BankMatch(Body):
    client_id: Id | None = Field(None, description="Records a remittance from this client.")
    allocations: list[BankShare] = Field([], description="The rest goes on account.", max_length=1000)
    remittance_id: Id | None = Field(None, description="One that a payment is, or that a reversal reverses.")
    cancels_id: Id | None = Field(None, description="A waiting payment that a reversal takes back.")


def _show_proposal(proposal: Proposal) -> ShownBankProposal:
    return ShownBankProposal.of(
        proposal.match or services.Match(proposal.line.pk),
        allocations=[
            ShownBankShare(invoice_id=invoice.pk, amount=amount(money.amount, money.code))
            for invoice, money in proposal.allocations
        ],
        is_sure=proposal.is_sure,
        reasons=proposal.reasons,
        doubts=proposal.doubts,
    )


def _show(request: ApiRequest, page: Iterable[BankTransaction]) -> list[ShownBankTransaction]:
    lines = list(page)
    waiting = [line for line in lines if line.state == State.WAITING]
    proposals = {
        each.line.pk: _show_proposal(each) for each in propose(request.member, waiting, request.today)
    }
    return [
        ShownBankTransaction.of(
            line, amount=amount(line.amount, line.currency), proposal=proposals.get(line.pk)
        )
        for line in lines
    ]


def _show_one(request: ApiRequest, transaction_id: int) -> ShownBankTransaction:
    return _show(request, [find(transactions_of(request.member), pk=transaction_id)])[0]


@routes.add("POST", "bank-statements", Permission.INVOICE, file_megabytes=MAX_MEGABYTES)
def import_bank_statement(request: ApiRequest, body: NewBankStatement) -> ShownBankStatement:
    """It adds only the lines that are new, and records no payment."""
    given = body.given()
    named = {name.replace("_", "-"): given[name] for name in ("currency", "date_order") if name in given}
    interview = Interview(body.answers | named)
    try:
        content = b64decode("".join(body.content.split()), validate=True)
    except ValueError:
        raise Invalid("Give the file in base64.", field="content") from None
    try:
        imported = importing.import_statement(
            actor=request.member,
            content=content,
            file_name=body.file_name,
            interview=interview,
            now=timezone.now(),
            dry_run=body.dry_run,
        )
    except Unanswered:
        question = interview.open_questions[0]
        options = ", or ".join(f"{key} for “{label}”" for key, label in question.options.items())
        raise Invalid(f"{question.text} Give {question.key}: {options}.", field="answers") from None
    totals = {money.code: amount(money.amount, money.code) for money in imported.totals}
    return ShownBankStatement.of(imported, credit_totals=totals)


@routes.add("GET", "bank-transactions", Permission.INVOICE)
def list_bank_transactions(request: ApiRequest, query: Query[BankQuery]) -> Listing[ShownBankTransaction]:
    """Oldest first. The proposals of one page can all be confirmed together."""
    return query.page(transactions_of(request.member), lambda page: _show(request, page))


@routes.add("GET", ONE, Permission.INVOICE)
def get_bank_transaction(request: ApiRequest, transaction_id: int) -> ShownBankTransaction:
    return _show_one(request, transaction_id)


@routes.add("POST", f"{ONE}/match", Permission.INVOICE)
def match_bank_transaction(request: ApiRequest, transaction_id: int, body: BankMatch) -> ShownBankTransaction:
    shares = {share.invoice_id: share.amount for share in body.allocations}
    if len(shares) < len(body.allocations):
        raise Invalid("Name each invoice once.", field="allocations")
    match = services.Match(transaction_id, body.client_id, shares, body.remittance_id, body.cancels_id)
    services.confirm_matches(actor=request.member, matches=[match], today=request.today)
    return _show_one(request, transaction_id)


@routes.add("POST", f"{ONE}/set-aside", Permission.INVOICE)
def set_bank_transaction_aside(request: ApiRequest, transaction_id: int) -> ShownBankTransaction:
    services.set_aside(actor=request.member, transaction_ids=[transaction_id])
    return _show_one(request, transaction_id)


@routes.add("POST", f"{ONE}/reopen", Permission.INVOICE)
def reopen_bank_transaction(request: ApiRequest, transaction_id: int) -> ShownBankTransaction:
    """Brings back one that was set aside."""
    services.reopen(actor=request.member, transaction_id=transaction_id)
    return _show_one(request, transaction_id)
