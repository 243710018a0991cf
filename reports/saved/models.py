from django.db import models

from invup.columns import Named
from invup.models import Member
from invup.tenancy.models import FirmKey, FirmModel

# Servers refuse an address of about 8,000 characters.
QUERY_LENGTH = 7000


class SavedReport(Named, FirmModel):
    """A member's own bookmark. It holds no figures: opening it checks their role as any address does."""

    member = FirmKey(Member, models.CASCADE, related_name="+")
    tab = models.CharField(max_length=20)
    query = models.CharField("filter", max_length=QUERY_LENGTH)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["firm", "member", "name"], name="saved_report_once")]
