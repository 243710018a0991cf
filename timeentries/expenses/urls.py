from django.urls import path

from timeentries.expenses import category_views, owed_views, views

app_name = "expenses"
urlpatterns = [
    path("projects/<int:project_id>/expenses/", views.expense_list, name="list"),
    path("projects/<int:project_id>/expenses/new/", views.create, name="create"),
    path("expenses/", views.all_expenses, name="all"),
    path("expenses/new/", views.log, name="log"),
    path("expenses/<int:expense_id>/", views.edit, name="edit"),
    path("expenses/<int:expense_id>/delete/", views.delete, name="delete"),
    path("expenses/receipts/<int:receipt_id>/", views.receipt, name="receipt"),
    path("expenses/owed/", owed_views.owed, name="owed"),
    path("expenses/<int:expense_id>/owe-again/", owed_views.owe_again, name="owe_again"),
    path("expenses/categories/", category_views.category_list, name="categories"),
    path("expenses/categories/new/", category_views.save, name="create_category"),
    path("expenses/categories/<int:category_id>/", category_views.save, name="edit_category"),
    path("expenses/categories/<int:category_id>/delete/", category_views.delete, name="delete_category"),
]
