from django.urls import path

from invoicing.credits import views

app_name = "credits"
urlpatterns = [
    path("", views.create, name="create"),
    path("release/", views.release, name="release"),
    path("lines/<int:line_id>/", views.entries, name="entries"),
]
