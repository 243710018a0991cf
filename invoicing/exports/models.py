from django.db import models

from invup.tenancy.models import FirmModel


class Layout(models.TextChoices):
    INVOICES = "invoices", "Plain CSV"
    LINES = "lines", "Plain CSV, by line"
    XERO = "xero", "Xero"
    QUICKBOOKS = "quickbooks", "QuickBooks Online"


class ExportSetup(FirmModel):
    """What was last answered for a layout, so that next month's export needs no typing."""

    layout = models.CharField(max_length=20, choices=Layout)
    answers = models.JSONField(default=dict)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["firm", "layout"], name="export_setup_one_per_layout")]
