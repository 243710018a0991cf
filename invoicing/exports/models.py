from django.db import models
from django.utils import timezone

from invup.models import Member
from invup.tenancy.models import FirmKey, FirmModel


class Layout(models.TextChoices):
    INVOICES = "invoices", "Plain CSV"
    LINES = "lines", "Plain CSV, by line"
    XERO = "xero", "Xero"
    QUICKBOOKS = "quickbooks", "QuickBooks Online"
    PAYMENTS = "payments", "Payments"
    CREDITS = "credits", "Credits and write-offs"
    JOURNAL = "journal", "Journal"
    BEANCOUNT = "beancount", "Journal for Beancount"


class ExportSetup(FirmModel):
    """What was last answered for a layout, so that next month's export needs no typing."""

    layout = models.CharField(max_length=20, choices=Layout)
    answers = models.JSONField(default=dict)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["firm", "layout"], name="export_setup_one_per_layout")]


class ExportFile(FirmModel):
    """An export that held something for the first time. It is kept, since a download can be lost."""

    layout = models.CharField(max_length=20, choices=Layout)
    date_from = models.DateField()
    date_to = models.DateField()
    made_by = FirmKey(Member, null=True, related_name="+")
    made_at = models.DateTimeField(default=timezone.now)
    # How many documents or entries it holds.
    count = models.PositiveIntegerField()
    file_name = models.TextField()
    content = models.BinaryField()

    def __str__(self) -> str:
        return self.file_name


class ExportMark(FirmModel):
    """Says which file first held a document or an entry. Each layout keeps its own count."""

    file = FirmKey(ExportFile, models.CASCADE, related_name="marks")
    layout = models.CharField(max_length=20, choices=Layout)
    # As in the journal, such as "document-12" or "void-12".
    key = models.CharField(max_length=50)

    class Meta:
        indexes = [models.Index(fields=["firm", "file"], name="export_mark_by_file")]
        constraints = [models.UniqueConstraint(fields=["firm", "layout", "key"], name="exported_first_once")]
