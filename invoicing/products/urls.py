from django.urls import path

from invoicing.products import views

app_name = "products"
urlpatterns = [
    path("", views.list_products, name="list"),
    path("managers/", views.set_managers, name="managers"),
    path("products/new/", views.edit, name="create"),
    path("products/<int:product_id>/", views.edit, name="edit"),
    path("products/<int:product_id>/remove/", views.remove, name="remove"),
]
