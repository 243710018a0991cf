from django.urls import path

from timeentries.expenses import views

app_name = "expenses"
urlpatterns = [
    path("projects/<int:project_id>/expenses/", views.expense_list, name="list"),
    path("projects/<int:project_id>/expenses/new/", views.create, name="create"),
    path("expenses/<int:expense_id>/", views.edit, name="edit"),
    path("expenses/<int:expense_id>/delete/", views.delete, name="delete"),
]
