from django.urls import path

from reports.planning.budgets import views

app_name = "budgets"
urlpatterns = [
    path("budgets/", views.budget_list, name="list"),
    path("projects/<int:project_id>/budget/", views.show, name="show"),
    path("projects/<int:project_id>/budget/edit/", views.edit, name="edit"),
    path("projects/<int:project_id>/budget/remove/", views.remove, name="remove"),
]
