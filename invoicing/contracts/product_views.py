from django.db.models import Count
from django.http import HttpResponse
from django.shortcuts import render

from invoicing.contracts import product_services
from invoicing.contracts.dating import product_timeline
from invoicing.products.forms import ManagersForm, ProductForm
from invoicing.products.models import Product
from invoicing.products.queries import products_of
from invoicing.products.wording import history_in_words, options_in_words, price_in_words
from invup.db.finding import find
from invup.firm_admin.services import update_firm
from invup.roles import Permission
from invup.text.strings import count_of
from invup.web.views import (
    FORM,
    POST,
    FirmRequest,
    done,
    firm_view,
    page_of,
    posted,
    refusals_on,
    render_form,
)

_IN_CONTRACTS = Count("rows__contract", distinct=True)


@firm_view(Permission.MANAGE_FIRM)
def list_products(request: FirmRequest) -> HttpResponse:
    products = products_of(request.member).annotate(contracts=_IN_CONTRACTS)
    page = page_of(request, products.order_by("archived", "sort_name", "id"))
    context = {
        "page": page,
        "products": [
            (
                each,
                price_in_words(each, each.currency),
                options_in_words(each, each.currency, each.project_ids),
            )
            for each in page
        ],
        "managers": ManagersForm(initial=vars(request.firm)),
    }
    return render(request, "products/list.html", context)


@firm_view(Permission.MANAGE_PRODUCTS, FORM)
def edit(request: FirmRequest, product_id: int | None = None) -> HttpResponse:
    actor, back = request.member, request.firm.url("products:list")
    terms, terms_from = [], None
    if product_id is None:
        product = Product(currency=request.firm.currency)
    else:
        product = find(products_of(actor).annotate(contracts=_IN_CONTRACTS), pk=product_id)
        timeline = product_timeline(product)
        terms = history_in_words(timeline, product.currency)
        if product.rows.exists():
            terms_from = max(request.today, timeline.latest.since)
    form = ProductForm(posted(request), actor=actor, product=product, terms_from=terms_from)
    if form.is_valid():
        with refusals_on(form):
            if product.pk:
                product_services.update_product(actor=actor, product_id=product.pk, **form.cleaned_data)
            else:
                product_services.create_product(actor=actor, **form.cleaned_data)
            return done(request, back, "Product saved.")
    context = {"form": form, "product": product, "terms": terms, "back": back}
    return render_form(request, "products/form.html", context)


@firm_view(Permission.MANAGE_PRODUCTS, FORM)
def remove(request: FirmRequest, product_id: int) -> HttpResponse:
    product = find(products_of(request.member), pk=product_id)
    contracts = products_of(request.member).filter(pk=product_id).aggregate(count=_IN_CONTRACTS)["count"]
    back, verb = request.firm.url("products:list"), "Archive" if contracts else "Delete"
    if request.method == "POST":
        product_services.remove_product(actor=request.member, product_id=product.pk)
        return done(request, back, f"{verb}d {product}.")
    message = (
        f"It goes on being billed in {count_of(contracts, 'contract')}, but is no longer offered."
        if contracts
        else "No contract uses it. This cannot be undone."
    )
    context = {"title": f"{verb} {product}?", "message": message, "action": f"{verb} product"}
    return render(request, "components/confirm.html", context | {"danger": True, "cancel_url": back})


@firm_view(Permission.MANAGE_OWNERS, POST)
def set_managers(request: FirmRequest) -> HttpResponse:
    form = ManagersForm(request.POST, initial=vars(request.firm))
    form.compare("admins_manage_products")
    admins_may = form["admins_manage_products"].value()
    update_firm(actor=request.member, admins_manage_products=admins_may)
    who = "Owners and admins" if admins_may else "Only owners"
    return done(request, request.firm.url("products:list"), f"{who} can manage products.")
