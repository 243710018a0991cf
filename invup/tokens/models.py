from django.db import models

from invup.firms.models import Member
from invup.tenancy.models import FirmKey, FirmModel

TOKEN_NAME_LENGTH = 100


class Token(FirmModel):
    """Whoever holds its secret acts as the member, through the API."""

    member = FirmKey(Member, models.CASCADE, related_name="+")
    name = models.CharField(max_length=TOKEN_NAME_LENGTH)
    secret_hash = models.CharField(max_length=64)
    # Enough of the secret for its holder to tell which token this is.
    ending = models.CharField(max_length=4)
    created_at = models.DateTimeField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["firm", "secret_hash"], name="token_secret_once")]
