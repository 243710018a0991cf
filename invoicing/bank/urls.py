from django.urls import path

from invoicing.bank import views

app_name = "bank"
urlpatterns = [
    path("", views.show, name="list"),
    path("upload/", views.upload, name="upload"),
    path("<int:transaction_id>/", views.choose, name="choose"),
    path("<int:transaction_id>/reopen/", views.reopen, name="reopen"),
]
