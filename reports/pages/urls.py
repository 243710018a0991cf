from django.urls import path, re_path

from reports.pages import saved_views as saved
from reports.pages import views
from reports.wip import views as wip

_TAB = f"(?P<tab>{'|'.join(views.TABS)})"

app_name = "reports"
urlpatterns = [
    path("", views.show, {"tab": "summary"}, name="summary"),
    path("detailed/", views.show, {"tab": "detailed"}, name="detailed"),
    path("weekly/", views.show, {"tab": "weekly"}, name="weekly"),
    path("profitability/", views.show_profitability, name="profitability"),
    path("realization/", views.show_realization, name="realization"),
    re_path(rf"^{_TAB}\.(?P<kind>csv|xlsx)$", views.export, name="export"),
    path("wip/", wip.show, name="wip"),
    re_path(r"^wip\.(?P<kind>csv|xlsx)$", wip.show, name="wip_export"),
    path("wip/figure/", wip.figure, name="wip_figure"),
    re_path(r"^wip/figure\.(?P<kind>csv|xlsx)$", wip.figure, name="wip_figure_export"),
    path("invoice/", views.invoice, name="invoice"),
    path("saved/", saved.list_saved, name="saved"),
    re_path(rf"^{_TAB}/save/$", saved.save, name="save"),
    path("saved/<int:report_id>/delete/", saved.delete, name="delete_saved"),
]
