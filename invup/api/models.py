from django.db import models

from invup.firms.models import Member
from invup.tenancy.models import FirmKey, FirmModel

KEY_LENGTH = 255


class IdempotencyRecord(FirmModel):
    """The answer that a request with an `Idempotency-Key` got."""

    member = FirmKey(Member, models.CASCADE, related_name="+")
    key = models.CharField(max_length=KEY_LENGTH)
    request_hash = models.CharField(max_length=64)
    status = models.PositiveSmallIntegerField()
    content = models.BinaryField()
    expires_at = models.DateTimeField()

    class Meta:
        db_table = "invup_receipt"
        constraints = [models.UniqueConstraint(fields=["firm", "member", "key"], name="receipt_one_per_key")]
