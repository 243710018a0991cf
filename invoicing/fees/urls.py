from django.urls import path

from invoicing.fees import views

app_name = "fees"
urlpatterns = [
    path("projects/<int:project_id>/billing/", views.billing, name="billing"),
    path("projects/<int:project_id>/milestones/", views.milestones, name="milestones"),
    path("projects/<int:project_id>/milestones/new/", views.add_milestone, name="add"),
    path("milestones/<int:milestone_id>/edit/", views.edit_milestone, name="edit"),
    path("milestones/<int:milestone_id>/complete/", views.complete_milestone, name="complete"),
    path("milestones/<int:milestone_id>/delete/", views.delete_milestone, name="delete"),
]
