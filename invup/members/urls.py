from django.urls import path

from invup.members import views

app_name = "members"
urlpatterns = [
    path("", views.list_members, name="list"),
    path("new/", views.add, name="add"),
    path("<int:member_id>/", views.show, name="show"),
    path("<int:member_id>/edit/", views.edit, name="edit"),
    path("<int:member_id>/deactivate/", views.deactivate, name="deactivate"),
    path("<int:member_id>/reactivate/", views.reactivate, name="reactivate"),
    path("<int:member_id>/invite/", views.invite, name="invite"),
    path("<int:member_id>/withdraw/", views.withdraw, name="withdraw"),
    path("<int:member_id>/unlink/", views.unlink, name="unlink"),
]
