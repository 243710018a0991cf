from django.urls import include, path

from invoicing.pages import action_views, views

_of_invoice = [
    path("", views.show, name="show"),
    path("details/", action_views.edit_details, name="edit"),
    path("issue/", action_views.issue, name="issue"),
    path("void/", action_views.void, name="void"),
    path("delete/", action_views.delete_draft, name="delete"),
    path("lines/new/", action_views.add_line, name="add_line"),
    path("lines/<int:line_id>/", action_views.edit_line, name="edit_line"),
    path("lines/<int:line_id>/delete/", action_views.delete_line, name="delete_line"),
    path("lines/<int:line_id>/entries/", views.line_entries, name="line_entries"),
    path("lines/<int:line_id>/items/", views.line_items, name="line_items"),
]

app_name = "invoices"
urlpatterns = [
    path("", views.list_invoices, name="list"),
    path("new/", action_views.create_empty, name="create"),
    path("marks/", views.marks, name="marks"),
    path("of-client/<int:client_id>/", views.of_client, name="of_client"),
    path("of-entry/<int:entry_id>/", views.of_entry, name="of_entry"),
    path("<int:invoice_id>/", include(_of_invoice)),
]
