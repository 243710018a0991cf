from django.urls import path

from rates.directory.grades import member_views, views

app_name = "grades"
urlpatterns = [
    path("grades/", views.grade_list, name="list"),
    path("grades/new/", views.create, name="create"),
    path("grades/<int:grade_id>/", views.show, name="show"),
    path("grades/<int:grade_id>/rename/", views.rename, name="rename"),
    path("grades/<int:grade_id>/delete/", views.delete, name="delete"),
    path("members/<int:member_id>/grades/", member_views.panel, name="of_member"),
    path("members/<int:member_id>/grades/new/", member_views.change, name="change"),
    path("members/<int:member_id>/grades/<int:member_grade_id>/remove/", member_views.remove, name="remove"),
]
