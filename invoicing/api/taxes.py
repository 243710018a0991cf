from typing import Annotated

from ninja import Query
from pydantic import Field

from invoicing.defaults.models import Tax, TaxCategory
from invoicing.defaults.queries import taxes_of
from invoicing.setup import taxes
from invup.api.auth import ApiRequest
from invup.api.fields import UNSET, Figure, Name, Number, Text, figure
from invup.api.routing import Routes
from invup.api.schemas import Body, Listing, RecordQuery, Shown
from invup.db.finding import find
from invup.roles import Permission

routes = Routes("Taxes")


class ShownTax(Shown):
    id: int
    name: str
    percent: Figure
    category: TaxCategory
    reason: str
    withholding: bool
    archived: bool


class NewTax(Body):
    shown_as = ShownTax

    name: Name
    percent: Annotated[Number, Field(examples=["20"])]
    category: TaxCategory = Field(UNSET, description="By default `standard`, or `zero_rated` at 0%.")
    reason: Text = Field(UNSET, description="Why nothing is charged. It is printed on the invoice.")
    withholding: bool = Field(UNSET, description="Its percent is taken off what the client pays.")


class TaxChanges(NewTax):
    name: Name = UNSET
    percent: Number = UNSET
    archived: bool = UNSET


def show(tax: Tax) -> ShownTax:
    return ShownTax.of(tax, percent=figure(tax.percent))


@routes.add("GET", "taxes", Permission.INVOICE)
def list_taxes(request: ApiRequest, query: Query[RecordQuery]) -> Listing[ShownTax]:
    return query.page(taxes_of(request.member), lambda found: map(show, found))


@routes.add("POST", "taxes", Permission.INVOICE, creates=True)
def create_tax(request: ApiRequest, body: NewTax) -> ShownTax:
    return show(taxes.create_tax(actor=request.member, **body.given()))


@routes.add("GET", "taxes/{int:tax_id}", Permission.INVOICE)
def get_tax(request: ApiRequest, tax_id: int) -> ShownTax:
    return show(find(taxes_of(request.member), pk=tax_id))


@routes.add("PATCH", "taxes/{int:tax_id}", Permission.INVOICE)
def change_tax(request: ApiRequest, tax_id: int, body: TaxChanges) -> ShownTax:
    """Drafts follow the change. Issued invoices do not."""
    return show(taxes.update_tax(actor=request.member, tax_id=tax_id, **body.given()))


@routes.add("DELETE", "taxes/{int:tax_id}", Permission.INVOICE)
def delete_tax(request: ApiRequest, tax_id: int) -> None:
    """One that has been used is archived instead."""
    taxes.retire_tax(actor=request.member, tax_id=tax_id)
