from django.urls import path

from invoicing.rate_effect.views import effect
from timeentries.rerating.views import review

app_name = "rerating"
urlpatterns = [
    path("", review, name="review"),
    path("effect/", effect, name="effect"),
]
