from django.urls import path

from invoicing.rate_effect.drafts import rerating_shifts
from invoicing.rate_effect.views import effect
from timeentries.rerating.views import review

app_name = "rerating"
urlpatterns = [
    path("", review, {"shifts_in_drafts": rerating_shifts}, name="review"),
    path("effect/", effect, name="effect"),
]
