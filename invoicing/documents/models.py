import pgtrigger
from django.db import models

from invoicing.invoices.models import Invoice
from invup.tenancy.models import FirmKey, FirmModel


class Format(models.TextChoices):
    PDF = "pdf", "PDF"
    CII = "cii", "CII"
    UBL = "ubl", "UBL"


class Document(FirmModel):
    """A file made when its invoice was issued."""

    invoice = FirmKey(Invoice, related_name="documents")
    format = models.CharField(max_length=3, choices=Format)
    content = models.BinaryField()
    # Not a generated column, which would follow any tampering with the content.
    sha256 = models.CharField(max_length=64)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["firm", "invoice", "format"], name="document_once_per_format")
        ]
        triggers = [pgtrigger.Protect(name="append_only", operation=pgtrigger.Update | pgtrigger.Delete)]
