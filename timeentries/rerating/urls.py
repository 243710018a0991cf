from django.urls import path

from timeentries.rerating import views

app_name = "rerating"
urlpatterns = [
    path("", views.review, name="review"),
    path("effect/", views.effect, name="effect"),
]
