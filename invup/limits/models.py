from django.db import models


class LimitCounter(models.Model):
    """How often something was done in a period. Unlogged, so that counting never waits for the disk."""

    key = models.CharField(primary_key=True, max_length=100)
    count = models.IntegerField()
    ends_at = models.DateTimeField()

    class Meta:
        db_table = "invup_tally"
