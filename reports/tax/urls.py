from django.urls import path, re_path

from reports.tax import views

app_name = "tax"
urlpatterns = [
    path("", views.summary, name="summary"),
    re_path(r"^summary\.(?P<kind>csv|xlsx)$", views.summary, name="summary_file"),
    path("detail/", views.detail, name="detail"),
    re_path(r"^detail\.(?P<kind>csv|xlsx)$", views.detail, name="detail_file"),
]
