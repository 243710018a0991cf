"""Writes a contract's rows. The caller holds the contract's lock."""

from collections.abc import Mapping
from typing import Any

from invoicing.contracts.models import Contract, ContractRow, RunOutcome
from invoicing.products.checks import assign_pricing
from invoicing.products.models import USES, Calculation, Product
from invoicing.products.queries import products_of
from invup.audit.models import Area
from invup.audit.services import assign, record
from invup.models import Member
from invup.refusals import Invalid, Refusal
from rates.models import Project
from timeentries.retainers.pools import delete_pool, save_pool


def write_row(actor: Member, row: ContractRow, values: Mapping[str, Any]) -> ContractRow:
    values, contract, is_new = dict(values), row.contract, row.pk is None
    changes = assign(row, {"product": _product(actor, row, values.pop("product_id", row.product_id))})
    if row.product:
        if values.get("calculation") not in (None, "", row.product.calculation):
            raise Invalid("A row is a product or a calculation, not both.", field="calculation")
        if values.pop("tax_ids", None) is not None:
            raise Invalid("A product's row carries the product's taxes.", field="tax_ids")
        values["calculation"] = ""
    elif not values.get("calculation", row.calculation):
        raise Invalid("Choose a product or a calculation.", field="calculation")
    keeps = {"project_ids"} & set(USES[row.product.calculation]) if row.product else ()
    changes |= assign_pricing(actor, row, values, keeps=keeps)
    if row.quantity <= 0 or (row.quantity != 1 and row.pricing.calculation != Calculation.FIXED):
        raise Invalid("Only a fixed price has a quantity, which is above 0.", field="quantity")
    if "project_ids" in values and Project.objects.filter(pk__in=row.project_ids).exclude(
        client=contract.client_id
    ):
        raise Invalid(f"Choose from the projects of {contract.client}.", field="project_ids")
    sync_pool(row)
    if changes:
        verb = "Added the row {} to" if is_new else "Changed the row {} of"
        record(actor, Area.INVOICE, f"{verb.format(f'“{row}”')} {contract}", contract, changes)
    return row


def drop_row(actor: Member, row: ContractRow) -> None:
    _check_pool_can_go(row)
    record(actor, Area.INVOICE, f"Removed the row “{row}” from {row.contract}", row.contract)
    row.delete()
    if row.pool_id:
        delete_pool(actor.firm, row.pool_id)


def sync_pool(row: ContractRow) -> None:
    """Saves the row, and makes its pool say what it says."""
    pricing, contract, had = row.pricing, row.contract, row.pool_id
    if pricing.calculation != Calculation.RETAINER:
        _check_pool_can_go(row)
        row.pool = None
    else:
        # Periods that were billed before the retainer was added had no fee, so they give no hours.
        past = {} if had else {"past_seconds": {str(run.period_start): 0 for run in contract.runs.all()}}
        row.pool = save_pool(
            contract.firm,
            had,
            name=str(row),
            seconds=pricing.included_seconds,
            project_ids=row.projects_billed,
            **{name: getattr(pricing, name) for name in ("topic_ids", "carry_over", "hard_block")},
            **{
                name: getattr(contract, name)
                for name in ("client_id", "currency", "frequency", "starts_on", "ends_on")
            },
            **past,
        )
    row.save()
    if had and row.pool is None:
        delete_pool(contract.firm, had)


def check_product(contract: Contract, product: Product) -> None:
    if product.price is not None and product.currency != contract.currency:
        raise Refusal(
            f"{product} is priced in {product.currency}, but {contract} of {contract.client} bills in "
            f"{contract.currency}. Use a product in that currency.",
            field="product_id",
        )


def _product(actor: Member, row: ContractRow, product_id: int | None) -> Product | None:
    if product_id is None:
        return None
    product = products_of(actor).filter(pk=product_id).first()
    if product is None or (product.archived and product_id != row.product_id):
        raise Invalid("Choose one of this firm's products that is not archived.", field="product_id")
    check_product(row.contract, product)
    return product


def _check_pool_can_go(row: ContractRow) -> None:
    """Without its pool, time that a paid fee covers would be offered for billing."""
    if (
        row.pool
        and any(row.pool.past_seconds.values())
        and row.contract.runs.filter(outcome=RunOutcome.BILLED)
    ):
        raise Refusal("This retainer has been billed, so its row stays. End the contract, and start another.")
