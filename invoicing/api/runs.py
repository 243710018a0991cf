"""What a contract has billed, and will bill."""

from datetime import date, datetime
from typing import Literal

from ninja import Query
from pydantic import Field

from invoicing.api.billing import PreviewLine, deduction_fields, item_ids_of
from invoicing.api.schemas import SUMS, ShownSums, amounts_of, figures_of, show_tax
from invoicing.contracts import runs
from invoicing.contracts.listing import preview_so_far
from invoicing.contracts.models import RunOutcome
from invoicing.contracts.queries import contracts_of, runs_of
from invup.api.auth import ApiRequest
from invup.api.routing import Routes
from invup.api.schemas import Body, Listing, Paging, Shown
from invup.db.finding import find
from invup.roles import Permission

routes = Routes("Contracts")


class ShownRun(Shown):
    id: int
    contract_id: int
    period_start: date
    period_end: date
    is_extra: bool = Field(description="It billed further time of a period that had already had its run.")
    outcome: RunOutcome
    invoice_id: int | None = Field(description="Null for `billed` once the draft has been deleted.")
    note: str
    ran_at: datetime


class ContractLine(PreviewLine):
    row_id: int | None = Field(description="Null for a milestone, an expense or a deduction.")


class ShownContractPreview(ShownSums):
    period_start: date
    period_end: date
    with_fees: bool = Field(description="False when the period has been billed, and only later time is left.")
    lines: list[ContractLine]
    warnings: list[str]
    member_ids_without_rate: list[int] = Field(description="Their time is billed at 0.")
    seconds_awaiting_approval: int
    seconds_of_open_tasks: int


class WhichTerms(Body):
    terms: Literal["today", "own"] = Field("today", description="Today's terms, or the period's own.")


TODAYS_TERMS = WhichTerms(terms="today")


@routes.add("GET", "contracts/{int:contract_id}/preview", Permission.INVOICE)
def preview_contract(request: ApiRequest, contract_id: int) -> ShownContractPreview:
    """The oldest open period so far, which is what `bill-now` drafts."""
    contract = find(contracts_of(request.member), pk=contract_id)
    (preview, with_fees), currency = preview_so_far(contract, request.today), contract.currency
    return ShownContractPreview.of(
        contract,
        period_start=preview.period.first,
        period_end=preview.period.last,
        with_fees=with_fees,
        lines=[
            ContractLine.of(
                line,
                row_id=row.pk if row else None,
                tax_ids=tax_ids,
                entry_ids=sorted(entry.id for entry in line.entries),
                **item_ids_of(line),
                **figures_of(line.figures, currency),
            )
            for row, line, tax_ids in preview.lines
        ]
        + [
            ContractLine.of(each, row_id=None, **deduction_fields(each, currency))
            for each in preview.deducted.deductions
        ],
        taxes=[
            show_tax(pk, preview.deducted.taxes[pk], *tax, currency) for pk, tax in preview.sums.taxes.items()
        ],
        warnings=preview.warnings,
        member_ids_without_rate=sorted(preview.unrated_members),
        seconds_awaiting_approval=preview.claims.unapproved,
        seconds_of_open_tasks=preview.claims.unfinished,
        **amounts_of(preview.sums, SUMS, currency),
    )


@routes.add("POST", "contracts/{int:contract_id}/bill-now", Permission.INVOICE, creates=True)
def bill_contract_now(request: ApiRequest, contract_id: int) -> ShownRun:
    """Drafts what the preview shows, without waiting for the period to end."""
    return ShownRun.of(runs.bill_now(actor=request.member, contract_id=contract_id, today=request.today))


@routes.add("GET", "contracts/{int:contract_id}/runs", Permission.INVOICE)
def list_runs(request: ApiRequest, contract_id: int, query: Query[Paging]) -> Listing[ShownRun]:
    """The latest period first."""
    return query.page(runs_of(find(contracts_of(request.member), pk=contract_id)), ShownRun.of_each)


@routes.add(
    "POST", "contracts/{int:contract_id}/runs/{int:run_id}/bill-again", Permission.INVOICE, creates=True
)
def bill_period_again(
    request: ApiRequest, contract_id: int, run_id: int, body: WhichTerms = TODAYS_TERMS
) -> ShownRun:
    """A new draft for a period whose invoice was deleted, voided, or credited in full and released."""
    run = runs.bill_again(
        actor=request.member,
        contract_id=contract_id,
        run_id=run_id,
        own_terms=body.terms == "own",
        today=request.today,
    )
    return ShownRun.of(run)
