from typing import Any

from django.db import transaction

from invoicing.contracts.models import Contract, ContractRow
from invoicing.contracts.rows import check_product, sync_pool
from invoicing.products.checks import assign_pricing
from invoicing.products.models import Product
from invoicing.products.queries import products_of
from invup.audit.models import Area
from invup.audit.services import record
from invup.db.finding import find
from invup.models import Member
from invup.refusals import Invalid, Refusal
from invup.roles import Permission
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
def update_product(*, actor: Member, product_id: int, **values: Any) -> Product:
    """Its contracts follow from their next run on."""
    actor.require(Permission.MANAGE_PRODUCTS)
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
    _save(actor, product, values, "Changed")
    for row in rows.select_related("contract__firm", "product"):
        check_product(row.contract, product)
        sync_pool(row)
    return product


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
    changes = assign_pricing(actor, product, values)
    check_currency(product.currency)
    if not product.calculation:
        raise Invalid("Choose a calculation.", field="calculation")
    if changes:
        product.save()
        record(actor, Area.RATE, f"{verb} the product {product}", product, changes)
