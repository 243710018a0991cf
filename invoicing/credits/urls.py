from django.urls import path

from invoicing.credits import views

app_name = "credits"
urlpatterns = [
    path("", views.create, name="create"),
    path("lines/<int:line_id>/", views.entries, name="entries"),
]
