from datetime import date
from typing import Annotated, Any, Literal

from ninja import Query
from pydantic import Field

from invoicing.api.pricing import PricingBody, ShownPricing, options_of
from invoicing.contracts import services
from invoicing.contracts.listing import ContractStatus, contracts_to_show
from invoicing.contracts.models import Contract, ContractRow, Finish
from invoicing.contracts.queries import contracts_of
from invoicing.products.models import USES, Calculation
from invup.api.auth import ApiRequest
from invup.api.fields import UNSET, Currency, Day, Figure, Id, Number, Text, figure
from invup.api.routing import Routes
from invup.api.schemas import Body, Listing, Paging, Shown, rows_among
from invup.db.finding import find
from invup.refusals import Invalid
from invup.roles import Permission
from rates.queries import clients_of
from timeentries.retainers.models import Frequency

routes = Routes("Contracts")


class ShownContractRow(ShownPricing):
    id: int
    name: str
    calculation: Calculation
    product_id: int | None = Field(description="A product's row has the product's options.")
    quantity: Figure


class ShownContract(Shown):
    id: int
    client_id: int
    name: str
    frequency: Frequency
    starts_on: date
    ends_on: date | None
    currency: str
    finish: Finish
    with_items: bool
    status: Literal["upcoming", "active", "paused", "failed", "ended"]
    failure: str = Field(description="Why its last run failed, until one succeeds.")
    next_run_on: date | None = Field(description="The day after its oldest open period ends.")
    periods_due: int = Field(description="Those that have ended and have had no run.")
    rows: list[ShownContractRow]


class ContractRowBody(PricingBody):
    """A product, or a calculation with its options."""

    id: Id = Field(UNSET, description="In a `PATCH`: the row to change.")
    name: Text = Field(UNSET, description="Of its line. By default the product's, or a plain word.")
    calculation: Calculation = UNSET
    product_id: Id | None = None
    quantity: Number = Field(UNSET, description="Of `fixed`. By default 1.")


Rows = Annotated[list[ContractRowBody], Field(min_length=1, max_length=services.MAX_ROWS)]


class NewContract(Body):
    shown_as = ShownContract

    client_id: Id
    frequency: Frequency
    starts_on: Day
    ends_on: Day | None = None
    rows: Rows
    name: Text = UNSET
    currency: Currency = Field(UNSET, description="By default the client's.")
    finish: Finish = Field(Finish.DRAFT, description="What a run does with its invoice.")
    with_items: bool = Field(False, description="Its runs also bill the client's milestones and expenses.")

    def values(self) -> dict[str, Any]:
        values = self.given()
        return values | {"rows": [row.given() for row in self.rows]} if "rows" in values else values


class ContractChanges(NewContract):
    client_id: Id = UNSET
    frequency: Frequency = UNSET
    starts_on: Day = UNSET
    rows: Rows = Field(UNSET, description="All of them: those with an `id` change, and those left out go.")
    terms_from: Day | None = Field(
        None,
        description="A day in the first period that gets the terms in `rows`. "
        "By default the first period that has had no run.",
    )


class ContractQuery(Paging):
    client_id: Id = UNSET


class Resuming(Body):
    skip_missed: bool = Field(False, description="Periods that have ended then get no invoice and no fees.")


BILLING_MISSED = Resuming(skip_missed=False)


def _show_row(row: ContractRow) -> ShownContractRow:
    calculation = row.pricing.calculation
    own = [name for name in USES[calculation] if not row.product or name == "project_ids"]
    options = options_of(row, own, row.contract.currency)
    return ShownContractRow.of(row, calculation=calculation, quantity=figure(row.quantity), **options)


def _show(contract: Contract, today: date) -> ShownContract:
    standing = ContractStatus(contract, today)
    return ShownContract.of(
        contract,
        status=standing.status,
        next_run_on=standing.next_run,
        periods_due=len(standing.due),
        rows=[_show_row(row) for row in contract.rows.all()],
    )


@routes.add("GET", "contracts", Permission.INVOICE)
def list_contracts(request: ApiRequest, query: Query[ContractQuery]) -> Listing[ShownContract]:
    return query.page(
        contracts_to_show(request.member), lambda found: (_show(each, request.today) for each in found)
    )


@routes.add("POST", "contracts", Permission.INVOICE, creates=True)
def create_contract(request: ApiRequest, body: NewContract) -> ShownContract:
    """Periods that have already ended are billed by the next run, with an invoice each."""
    rows_among(clients_of(request.member), [body.client_id], "client_id")
    return get_contract(request, services.create_contract(actor=request.member, **body.values()).pk)


@routes.add("GET", "contracts/{int:contract_id}", Permission.INVOICE)
def get_contract(request: ApiRequest, contract_id: int) -> ShownContract:
    return _show(find(contracts_to_show(request.member), pk=contract_id), request.today)


@routes.add("PATCH", "contracts/{int:contract_id}", Permission.INVOICE)
def change_contract(request: ApiRequest, contract_id: int, body: ContractChanges) -> ShownContract:
    """`ends_on` ends it. Once it has run, its start, frequency and currency are fixed."""
    values, client_id = body.values(), find(contracts_of(request.member), pk=contract_id).client_id
    if values.pop("client_id", client_id) != client_id:
        raise Invalid("A contract stays with its client. Start another.", field="client_id")
    services.update_contract(actor=request.member, contract_id=contract_id, **values)
    return get_contract(request, contract_id)


@routes.add("DELETE", "contracts/{int:contract_id}", Permission.INVOICE)
def delete_contract(request: ApiRequest, contract_id: int) -> None:
    """One that has made invoices is refused. End it instead."""
    services.delete_contract(actor=request.member, contract_id=contract_id)


@routes.add("POST", "contracts/{int:contract_id}/pause", Permission.INVOICE)
def pause_contract(request: ApiRequest, contract_id: int) -> ShownContract:
    services.pause_contract(actor=request.member, contract_id=contract_id)
    return get_contract(request, contract_id)


@routes.add("POST", "contracts/{int:contract_id}/resume", Permission.INVOICE)
def resume_contract(request: ApiRequest, contract_id: int, body: Resuming = BILLING_MISSED) -> ShownContract:
    skip_before = request.today if body.skip_missed else None
    services.resume_contract(actor=request.member, contract_id=contract_id, skip_before=skip_before)
    return get_contract(request, contract_id)
