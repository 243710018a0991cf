from django.urls import include, path

urlpatterns = [
    path("clients/", include("rates.clients.urls")),
    path("projects/", include("rates.projects.urls")),
    path("services/", include("rates.catalog.urls")),
    path("", include("rates.tasks.urls")),
    path("topics/", include("rates.tasks.topic_urls")),
    path("rates/exchange/", include("rates.exchange.urls")),
    path("rates/", include("rates.matrix.urls")),
    path("members/", include("rates.standing.urls")),
]
