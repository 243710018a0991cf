from django.urls import URLPattern, URLResolver, include, path

urlpatterns: list[URLPattern | URLResolver] = [
    path("time/", include("timeentries.pages.urls")),
    path("import/", include("timeentries.imports.urls")),
]
