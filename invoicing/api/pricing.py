"""A calculation's options, which products and contracts' rows share."""

from collections.abc import Iterable
from typing import Any

from pydantic import Field

from invoicing.products.models import BillBy, Pricing
from invoicing.rules.grouping import Grouping
from invup.api.fields import UNSET, Figure, Ids, Number, Whole, price
from invup.api.schemas import Body, Shown


class ShownPricing(Shown):
    """Options that its calculation lacks are absent."""

    price: Figure | None = UNSET
    grouping: Grouping = UNSET
    billable_only: bool = UNSET
    project_ids: list[int] = UNSET
    topic_ids: list[int] = UNSET
    minimum_seconds: int | None = UNSET
    bill_by: BillBy = UNSET
    included_seconds: int = UNSET
    carry_over: bool = UNSET
    hard_block: bool = UNSET
    overage_rate: Figure | None = UNSET
    tax_ids: list[int] | None = UNSET


class PricingBody(Body):
    price: Number | None = Field(None, description="Of `hourly`, `fixed` and `retainer`, which need it.")
    grouping: Grouping = Field(UNSET, description="Of `time`. By default `project`.")
    billable_only: bool = True
    project_ids: Ids = Field([], description="None means all.")
    topic_ids: Ids = Field([], description="None means all.")
    minimum_seconds: Whole | None = Field(None, description="For each task with any time in a period.")
    bill_by: BillBy = BillBy.APPROVED
    included_seconds: Whole | None = Field(None, description="Of `retainer`: its time for each period.")
    carry_over: bool = False
    hard_block: bool = False
    overage_rate: Number | None = Field(None, description="Null bills overage at its own rates.")
    tax_ids: Ids | None = Field(None, description="At most two. Null carries the client's.")


def options_of(item: Pricing, names: Iterable[str], currency: str) -> dict[str, Any]:
    options = {name: getattr(item, name) for name in names}
    for name in options.keys() & {"price", "overage_rate"}:
        options[name] = price(options[name], currency)
    if item.calculation:
        options["tax_ids"] = item.tax_ids if item.has_own_taxes else None
    return options
