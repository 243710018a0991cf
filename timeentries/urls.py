from django.urls import URLPattern, URLResolver, include, path

urlpatterns: list[URLPattern | URLResolver] = [
    path("time/", include("timeentries.pages.urls")),
    path("time/<int:entry_id>/billed/", include("timeentries.writedowns.urls")),
    path("timer/", include("timeentries.timers.urls")),
    path("calendar/", include("timeentries.calendars.urls")),
    path("", include("timeentries.approvals.urls")),
    path("week/", include("timeentries.grid.urls")),
    path("retainers/", include("timeentries.retainers.urls")),
    path("", include("timeentries.expenses.urls")),
    path("import/", include("timeentries.imports.urls")),
]
