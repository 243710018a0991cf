from django.urls import path

from invoicing.contracts import product_views

app_name = "products"
urlpatterns = [
    path("", product_views.list_products, name="list"),
    path("managers/", product_views.set_managers, name="managers"),
    path("products/new/", product_views.edit, name="create"),
    path("products/<int:product_id>/", product_views.edit, name="edit"),
    path("products/<int:product_id>/remove/", product_views.remove, name="remove"),
]
