from datetime import date

from ninja import Query
from pydantic import Field

from invoicing.api.schemas import ShownInvoice, show_invoice
from invoicing.deposits import services
from invoicing.invoices.deposit_balances import DepositBalance, balances_of
from invoicing.invoices.models import STANDING, Invoice
from invoicing.invoices.queries import invoices_for
from invup.api.auth import ApiRequest
from invup.api.fields import UNSET, Currency, Figure, Id, Ids, Number, amount
from invup.api.routing import Routes
from invup.api.schemas import Body, Listing, Paging, Shown, rows_among
from invup.roles import Permission
from rates.queries import clients_of, projects_of

routes = Routes("Deposits")


class NewDeposit(Body):
    client_id: Id
    amount: Number = Field(UNSET, description="Before tax. Required, unless `percent` is given.")
    percent: Number = Field(UNSET, description="Of the project's fixed fee.")
    project_id: Id | None = Field(None, description="Without one, it is for any of the client's work.")
    tax_ids: Ids = Field(UNSET, description="At most two. By default the client's.")
    currency: Currency = Field(UNSET, description="By default the project's, or else the client's.")


class ChosenDeduction(Body):
    deposit_id: Id
    amount: Number | None = Field(None, description="Before tax. Null is as far as it can, and 0 nothing.")


class DepositQuery(Paging):
    lookups = {"project_id": "deposit_project"}

    client_id: Id = UNSET
    project_id: Id = UNSET


class ShownDeposit(Shown):
    id: int = Field(description="Of its invoice.")
    number: str
    issued_on: date
    client_id: int
    project_id: int | None
    currency: str
    amount: Figure = Field(description="Before tax, and after its credit notes.")
    deducted: Figure = Field(description="By invoices and drafts.")
    left: Figure


@routes.add("POST", "invoices/deposit", Permission.INVOICE, creates=True)
def create_deposit(request: ApiRequest, body: NewDeposit) -> ShownInvoice:
    """Makes a draft. Once it is issued, later invoices deduct it."""
    rows_among(clients_of(request.member), [body.client_id], "client_id")
    if body.project_id is not None:
        rows_among(projects_of(request.member), [body.project_id], "project_id")
    return show_invoice(request, services.create_deposit(actor=request.member, **body.given()).pk)


@routes.add("GET", "deposits", Permission.INVOICE)
def list_deposits(request: ApiRequest, query: Query[DepositQuery]) -> Listing[ShownDeposit]:
    """Those that are issued and not void, the newest first."""
    deposits = invoices_for(request.member).filter(STANDING, is_deposit=True)

    def show(page: list[Invoice]) -> list[ShownDeposit]:
        return [_show(each) for each in balances_of(deposits.filter(pk__any=[row.pk for row in page]))]

    return query.page(deposits, show)


@routes.add("POST", "invoices/{int:invoice_id}/deductions", Permission.INVOICE)
def choose_deduction(request: ApiRequest, invoice_id: int, body: ChosenDeduction) -> ShownInvoice:
    """Sets how much of a deposit this draft deducts."""
    services.choose_deduction(
        actor=request.member, invoice_id=invoice_id, deposit_id=body.deposit_id, amount=body.amount
    )
    return show_invoice(request, invoice_id)


def _show(balance: DepositBalance) -> ShownDeposit:
    deposit = balance.deposit
    sums = {name: amount(getattr(balance, name), deposit.currency) for name in ("amount", "deducted", "left")}
    return ShownDeposit.of(deposit, project_id=deposit.deposit_project_id, **sums)
