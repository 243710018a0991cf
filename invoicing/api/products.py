from ninja import Query
from pydantic import Field

from invoicing.api.pricing import PricingBody, ShownPricing, options_of
from invoicing.contracts import product_services
from invoicing.products.models import USES, Calculation, Product
from invoicing.products.queries import products_of
from invup.api.auth import ApiRequest
from invup.api.fields import UNSET, Currency, Day, Name
from invup.api.routing import Routes
from invup.api.schemas import Listing, RecordQuery
from invup.db.finding import find
from invup.roles import Permission

routes = Routes("Products")


class ShownProduct(ShownPricing):
    id: int
    name: str
    calculation: Calculation
    currency: str
    archived: bool


class NewProduct(PricingBody):
    shown_as = ShownProduct

    name: Name
    calculation: Calculation
    currency: Currency = Field(UNSET, description="Of its prices. By default the firm's.")


class ProductChanges(NewProduct):
    name: Name = UNSET
    calculation: Calculation = UNSET
    archived: bool = UNSET
    terms_from: Day | None = Field(
        None,
        description="A day in the first period that gets the new terms, in each contract. "
        "By default, and at the earliest, the first period that has had no run.",
    )


def show(product: Product) -> ShownProduct:
    return ShownProduct.of(product, **options_of(product, USES[product.calculation], product.currency))


@routes.add("GET", "products", Permission.INVOICE)
def list_products(request: ApiRequest, query: Query[RecordQuery]) -> Listing[ShownProduct]:
    return query.page(products_of(request.member), lambda found: map(show, found))


@routes.add("POST", "products", Permission.MANAGE_PRODUCTS, creates=True)
def create_product(request: ApiRequest, body: NewProduct) -> ShownProduct:
    """An option that the calculation lacks is refused, such as a price for `member_rate`."""
    return show(product_services.create_product(actor=request.member, **body.given()))


@routes.add("GET", "products/{int:product_id}", Permission.INVOICE)
def get_product(request: ApiRequest, product_id: int) -> ShownProduct:
    return show(find(products_of(request.member), pk=product_id))


@routes.add("PATCH", "products/{int:product_id}", Permission.MANAGE_PRODUCTS)
def change_product(request: ApiRequest, product_id: int, body: ProductChanges) -> ShownProduct:
    """Its contracts follow from `terms_from`, or else from their next run on."""
    return show(product_services.update_product(actor=request.member, product_id=product_id, **body.given()))


@routes.add("DELETE", "products/{int:product_id}", Permission.MANAGE_PRODUCTS)
def delete_product(request: ApiRequest, product_id: int) -> None:
    """One that a contract uses is archived instead."""
    product_services.remove_product(actor=request.member, product_id=product_id)
