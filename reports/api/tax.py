from ninja import Query
from pydantic import Field

from invup.api.auth import ApiRequest
from invup.api.fields import Day, Figure, amount, figure
from invup.api.routing import Routes
from invup.api.schemas import Listing, Paging, Shown
from invup.columns import EARLIEST_DATE, LATEST_DATE
from invup.db.validation import check_date_order
from invup.roles import Permission
from reports.tax.queries import Basis, tax_summary

routes = Routes("Reports")


class TaxQuery(Paging):
    date_from: Day | None = None
    date_to: Day | None = None
    basis: Basis = Basis.INVOICE
    include_untaxed: bool = False


class ShownTaxRow(Shown):
    tax_id: int | None = Field(description="Null for what carries no tax, with `include_untaxed`.")
    name: str
    percent: Figure
    withholding: bool = Field(description="Clients kept it back, so its `tax` is negative.")
    currency: str
    net: Figure
    tax: Figure


@routes.add("GET", "reports/tax", Permission.INVOICE)
def report_tax(request: ApiRequest, query: Query[TaxQuery]) -> Listing[ShownTaxRow]:
    """An item for each tax and currency. A tax whose percentage changed has one for each percentage."""
    check_date_order(query.date_from, query.date_to)
    rows = tax_summary(
        request.member, query.date_from or EARLIEST_DATE, query.date_to or LATEST_DATE, query.basis
    )
    items = [
        ShownTaxRow(
            tax_id=rate.tax_id,
            name=label,
            percent=figure(rate.percent),
            withholding=rate.withholding,
            currency=net.code,
            net=amount(net.amount, net.code),
            tax=amount(tax.amount, tax.code),
        )
        for rate, label, net, tax in rows
        if rate.tax_id or query.include_untaxed
    ]
    return Listing(items=items[query.offset : query.offset + query.limit], count=len(items))
