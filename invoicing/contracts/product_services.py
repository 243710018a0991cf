from datetime import date
from typing import Any

from django.db import transaction

from invoicing.contracts import dating, queries
from invoicing.contracts.dating import Start
from invoicing.contracts.history import timeline_of
from invoicing.contracts.models import Contract, ContractRow
from invoicing.contracts.rows import check_product, save_with_terms
from invoicing.products.checks import assign_pricing
from invoicing.products.models import EarlierProductTerms, Product
from invoicing.products.queries import products_of
from invoicing.products.terms import RowTerms, Timeline
from invup.audit.models import Area
from invup.audit.services import Changes, record
from invup.db.finding import find
from invup.models import Member
from invup.refusals import Invalid, Refusal
from invup.roles import Permission
from invup.text import formats
from rates.records import check_currency


@transaction.atomic
def create_product(
    *, actor: Member, name: str, calculation: str, currency: str | None = None, **options: Any
) -> Product:
    """`options` are the fields of `Pricing`, with `tax_ids` for its taxes."""
    actor.require(Permission.MANAGE_PRODUCTS)
    product = Product(firm=actor.firm)
    values = {
        "name": name,
        "calculation": calculation,
        "currency": currency or actor.firm.currency,
        **options,
    }
    _save(actor, product, values, "Added")
    return product


@transaction.atomic
def update_product(
    *, actor: Member, product_id: int, terms_from: date | None = None, **values: Any
) -> Product:
    """Each contract follows from its period that holds `terms_from`, but never in one that has had a run."""
    actor.require(Permission.MANAGE_PRODUCTS)
    dating.check_day(terms_from)
    product = find(products_of(actor).select_for_update(no_key=True), pk=product_id)
    rows = ContractRow.objects.filter(firm=actor.firm, product=product)
    list(
        Contract.objects.filter(pk__in=rows.values("contract")).order_by("id").select_for_update(no_key=True)
    )
    if values.get("calculation", product.calculation) != product.calculation and rows.exists():
        raise Refusal(
            "Contracts use this product, so its calculation is fixed. Add another product.",
            field="calculation",
        )
    before = dating.product_timeline(product)
    followers = [(row, timeline_of(row)) for row in rows.select_related("contract__firm", "product")]
    changes = _assign(actor, product, values)
    start, terms = Start(terms_from or date.min, is_chosen=bool(terms_from)), RowTerms.of(product)
    names = start.names(before.latest.terms, terms, values.keys() - {"calculation"})
    after = before.changed(date.min if "calculation" in names else start.day, terms, names)
    if changes or after != before:
        product.save()
        _keep_timeline(product, after)
        since = f", from {formats.day(terms_from)}" if terms_from and after != before else ""
        record(actor, Area.RATE, f"Changed the product {product}{since}", product, changes)
    for row, timeline in followers:
        row.product, contract = product, row.contract
        check_product(contract, product)
        since_day = max(contract.schedule.start_of(start.day), queries.first_open_day(contract))
        save_with_terms(row, timeline.changed(since_day, terms, names))
    return product


def _keep_timeline(product: Product, timeline: Timeline) -> None:
    product.earlier_terms.all().delete()
    EarlierProductTerms.objects.bulk_create(
        EarlierProductTerms(firm_id=product.firm_id, product=product, until=until, **terms._asdict())
        for _, until, terms in timeline.earlier
    )


@transaction.atomic
def remove_product(*, actor: Member, product_id: int) -> None:
    """One that a contract uses is archived: it goes on being billed, but is no longer offered."""
    actor.require(Permission.MANAGE_PRODUCTS)
    product = find(products_of(actor).select_for_update(), pk=product_id)
    if product.rows.exists():
        _save(actor, product, {"archived": True}, "Archived")
    else:
        record(actor, Area.RATE, f"Deleted the product {product}", product)
        product.delete()


def _save(actor: Member, product: Product, values: dict[str, Any], verb: str) -> None:
    if changes := _assign(actor, product, values):
        product.save()
        record(actor, Area.RATE, f"{verb} the product {product}", product, changes)


def _assign(actor: Member, product: Product, values: dict[str, Any]) -> Changes:
    changes = assign_pricing(actor, product, values)
    check_currency(product.currency)
    if not product.calculation:
        raise Invalid("Choose a calculation.", field="calculation")
    return changes
