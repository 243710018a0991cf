from django.urls import include, path

urlpatterns = [
    path("clients/", include("rates.directory.clients.urls")),
    path("projects/", include("rates.directory.projects.urls")),
    path("services/", include("rates.directory.service_types.urls")),
    path("", include("rates.directory.tasks.urls")),
    path("", include("rates.directory.grades.urls")),
    path("topics/", include("rates.directory.tasks.topic_urls")),
    path("rates/exchange/", include("rates.exchange.urls")),
    path("rates/", include("rates.pages.urls")),
    path("members/", include("rates.pages.base_rates.urls")),
]
