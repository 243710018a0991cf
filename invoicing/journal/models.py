from django.core.validators import RegexValidator
from django.db import models

from invup.tenancy.models import FirmModel

CODE_LENGTH = 30
CODE_RULE = RegexValidator(
    r"\A[A-Za-z0-9][A-Za-z0-9 ./:_-]*\Z", "Use letters and digits, then also spaces and . / : _ or -."
)


class AccountCode(FirmModel):
    """The firm's own code for one of the journal's accounts."""

    # An `Account.key`, such as "sales", "bank-EUR" or "tax-7".
    account = models.CharField(max_length=40)
    code = models.CharField(max_length=CODE_LENGTH, validators=[CODE_RULE])

    class Meta:
        constraints = [models.UniqueConstraint(fields=["firm", "account"], name="account_has_one_code")]
