from django.db.models import QuerySet

from invoicing.products.models import Product
from invup.models import Member
from invup.roles import Permission


def products_of(actor: Member) -> QuerySet[Product]:
    actor.require(Permission.INVOICE)
    return Product.objects.filter(firm=actor.firm).order_by("sort_name", "id")
