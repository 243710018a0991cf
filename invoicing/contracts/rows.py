"""Writes a contract's rows. The caller holds the contract's lock."""

from collections.abc import Mapping
from datetime import date
from typing import Any

from invoicing.contracts import dating
from invoicing.contracts.dating import Start
from invoicing.contracts.history import latest_terms, timeline_of
from invoicing.contracts.models import ChargedMinimum, Contract, ContractRow, RunOutcome
from invoicing.products.checks import assign_pricing
from invoicing.products.models import USES, Calculation, Product
from invoicing.products.queries import products_of
from invoicing.products.terms import ABSENT, Timeline
from invup.audit.models import Area
from invup.audit.services import assign, record
from invup.models import Member
from invup.refusals import Invalid, Refusal
from invup.text import formats
from rates.models import Project
from timeentries.retainers.pools import delete_pool, save_pool


def write_row(
    actor: Member,
    row: ContractRow,
    values: Mapping[str, Any],
    start: Start,
    replaces: ContractRow | None = None,
) -> ContractRow:
    """A new row that `replaces` another inherits its past."""
    values, contract, is_new = dict(values), row.contract, row.pk is None
    past = replaces if is_new else row
    before, product_id = timeline_of(past) if past else Timeline.of([], ABSENT), row.product_id
    row.counts_from = past.counts_from if past else None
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
    terms = latest_terms(row)
    if row.product and row.product_id != product_id:
        timeline = dating.following_product(before, row, row.product, start)
    else:
        given = values.keys() & {"quantity"} if row.product else values
        timeline = before.changed(start.day, terms, start.names(before.latest.terms, terms, given))
    timeline = dating.in_periods(contract, timeline)
    dating.check_time_stays_billed(contract, timeline, start)
    if start.is_chosen and not before.latest.terms.bills_time:
        row.counts_from = start.day
    save_with_terms(row, timeline)
    if replaces:
        ChargedMinimum.objects.filter(firm=actor.firm, contract=contract, row_id=replaces.pk).update(
            row_id=row.pk
        )
    if changes or timeline != before:
        verb = "Added the row {} to" if is_new else "Changed the row {} of"
        since = _since(contract, start) if timeline != before else ""
        record(actor, Area.INVOICE, f"{verb.format(f'“{row}”')} {contract}{since}", contract, changes)
    return row


def _first_day_with_time(timeline: Timeline) -> date | None:
    since = next((span.since for span in timeline.spans if span.terms.bills_time), date.min)
    return None if since == date.min else since


def _since(contract: Contract, start: Start) -> str:
    return f", from {formats.day(start.day)}" if start.day > contract.starts_on else ""


def drop_row(actor: Member, row: ContractRow, start: Start | None) -> None:
    """Without a `start` it leaves no past, as when another row has inherited that."""
    _check_pool_can_go(row)
    contract, timeline = row.contract, Timeline.of([], ABSENT)
    if start:
        timeline = timeline_of(row).changed(start.day, ABSENT)
        dating.check_time_stays_billed(contract, timeline, start)
    dating.keep_timeline(row, timeline)
    since = _since(contract, start) if start else ""
    record(actor, Area.INVOICE, f"Removed the row “{row}” from {contract}{since}", contract)
    row.delete()
    if row.pool_id:
        delete_pool(actor.firm, row.pool_id)


def save_with_terms(row: ContractRow, timeline: Timeline) -> None:
    """Saves the row and its earlier terms, and makes its pool say what they say."""
    pricing, contract, had = row.pricing, row.contract, row.pool_id
    timeline = dating.in_periods(contract, timeline)
    row.counts_from = row.counts_from and _first_day_with_time(timeline)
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
            earlier_terms=[
                [until.isoformat(), terms.included_seconds or 0, terms.carry_over]
                for _, until, terms in timeline.earlier
            ],
            counts_from=row.counts_from,
            project_ids=row.projects_billed,
            **{name: getattr(pricing, name) for name in ("topic_ids", "carry_over", "hard_block")},
            **{
                name: getattr(contract, name)
                for name in ("client_id", "currency", "frequency", "starts_on", "ends_on")
            },
            **past,
        )
    row.save()
    dating.keep_timeline(row, timeline)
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
