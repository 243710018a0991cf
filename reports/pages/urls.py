from django.urls import path, re_path

from reports.pages import saved_views as saved
from reports.pages import views

_TAB = f"(?P<tab>{'|'.join(views.TABS)})"

app_name = "reports"
urlpatterns = [
    path("", views.show, {"tab": "summary"}, name="summary"),
    path("detailed/", views.show, {"tab": "detailed"}, name="detailed"),
    path("weekly/", views.show, {"tab": "weekly"}, name="weekly"),
    path("profitability/", views.show_profitability, name="profitability"),
    path("realization/", views.show_realization, name="realization"),
    re_path(rf"^{_TAB}\.(?P<kind>csv|xlsx)$", views.export, name="export"),
    path("invoice/", views.invoice, name="invoice"),
    path("saved/", saved.list_saved, name="saved"),
    re_path(rf"^{_TAB}/save/$", saved.save, name="save"),
    path("saved/<int:report_id>/delete/", saved.delete, name="delete_saved"),
]
