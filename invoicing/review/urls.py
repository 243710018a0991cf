from django.urls import path

from invoicing.review import views

app_name = "reviews"
urlpatterns = [
    path("", views.list_drafts, name="list"),
    path("waiting/", views.waiting, name="waiting"),
    path("<int:invoice_id>/", views.show, name="show"),
    path("<int:invoice_id>/send/", views.send, name="send"),
    path("<int:invoice_id>/approve/", views.approve, name="approve"),
    path("<int:invoice_id>/comment/", views.comment, name="comment"),
    path("<int:invoice_id>/entries/<int:entry_id>/", views.edit_entry, name="entry"),
    path("<int:invoice_id>/entries/<int:entry_id>/hold/", views.hold_entry, name="hold"),
]
