"""How a firm invoices: its taxes, its letterhead, and what differs for a client."""

from collections.abc import Mapping
from decimal import Decimal

from django.core.validators import MaxValueValidator, RegexValidator
from django.db import models
from django.db.models import Q

from invoicing.rules.rounding import DIRECTIONS, PER, STEPS, Rounding
from invup.columns import OPTIONAL, Named
from invup.tenancy.models import FirmKey, FirmModel
from invup.text import formats
from rates.models import Client

PERCENT_PLACES = 4
NOTES_LENGTH = 5000
MAX_TERMS_DAYS = 365

# Numbers end up in file names, mail headers and bank references.
_PREFIX = RegexValidator(
    r"\A([A-Za-z0-9][A-Za-z0-9./_-]*)?\Z", "Use letters and digits, then also . / _ or -."
)


class TaxCategory(models.TextChoices):
    STANDARD = "standard", "Charged"
    ZERO_RATED = "zero_rated", "Zero-rated"
    EXEMPT = "exempt", "Exempt"
    REVERSE_CHARGE = "reverse_charge", "Reverse charge"


class Paper(models.TextChoices):
    A4 = "a4", "A4"
    LETTER = "letter", "Letter"


class TaxTerms(models.Model):
    percent = models.DecimalField(max_digits=7, decimal_places=PERCENT_PLACES)
    category = models.CharField(max_length=20, choices=TaxCategory, default=TaxCategory.STANDARD)
    reason = models.CharField(max_length=300, blank=True)
    # The client keeps it back and pays it to the tax office, so an invoice's amount of it is negative.
    withholding = models.BooleanField(default=False, db_default=False)

    name: str

    class Meta:
        abstract = True

    @property
    def signed_percent(self) -> Decimal:
        """What it adds to the price. All arithmetic takes this, and not `percent`."""
        return -self.percent if self.withholding else self.percent

    @property
    def label(self) -> str:
        percent = f"{formats.number(self.percent)}%"
        return self.name if "%" in self.name else f"{self.name} {percent}"


# What an invoice keeps its own copy of.
TAX_TERMS = ("name", "percent", "category", "reason", "withholding")


def percents_of(taxes: Mapping[int, TaxTerms]) -> dict[int, Decimal]:
    return {pk: tax.signed_percent for pk, tax in taxes.items()}


class Tax(Named, TaxTerms, FirmModel):
    archived = models.BooleanField(default=False)

    class Meta:
        verbose_name_plural = "taxes"
        constraints = [
            models.CheckConstraint(
                condition=Q(category=TaxCategory.STANDARD, percent__gt=0, percent__lte=100)
                | (~Q(category=TaxCategory.STANDARD) & Q(percent=0)),
                name="tax_percent_fits_category",
            ),
            models.CheckConstraint(
                condition=Q(withholding=False) | Q(category=TaxCategory.STANDARD, percent__lt=100),
                name="withholding_is_part_of_the_price",
            ),
        ]

    def __str__(self) -> str:
        return self.label


class Taxed(models.Model):
    tax1 = FirmKey(Tax, null=True, blank=True, related_name="+", verbose_name="tax")
    tax2 = FirmKey(Tax, null=True, blank=True, related_name="+", verbose_name="second tax")

    class Meta:
        abstract = True

    @property
    def tax_ids(self) -> tuple[int, ...]:
        return tuple(sorted(pk for pk in (self.tax1_id, self.tax2_id) if pk))


class Rounded(models.Model):
    # For a client, empty follows the firm, and 0 is exact time.
    rounding_step = models.PositiveSmallIntegerField(
        "round time to", choices=[(0, "Exact time"), *STEPS.items()], null=True, blank=True
    )
    rounding_direction = models.CharField(
        max_length=10, choices=[(name, name) for name in DIRECTIONS], default="nearest"
    )
    rounding_per = models.CharField(max_length=10, choices=PER, default="entry")

    class Meta:
        abstract = True

    @property
    def rounding(self) -> Rounding:
        return Rounding(self.rounding_step or 0, self.rounding_direction, self.rounding_per)


class Logo(FirmModel):
    """Never changed, as issued invoices go on showing it."""

    png = models.BinaryField()

    def __str__(self) -> str:
        return f"logo {self.pk}"


class InvoiceSettings(Taxed, Rounded, FirmModel):
    logo = FirmKey(Logo, null=True, blank=True, related_name="+")
    iban = models.CharField("IBAN", max_length=34, blank=True)
    bic = models.CharField("BIC", max_length=11, blank=True)
    bank_name = models.CharField(max_length=100, **OPTIONAL)
    account_number = models.CharField(max_length=34, **OPTIONAL)
    # A routing number, a sort code or the like, and the country whose kind of code it is.
    bank_code = models.CharField(max_length=20, **OPTIONAL)
    bank_country = models.CharField(max_length=2, **OPTIONAL)
    # What the firm declares VAT in. Empty is the currency of its country.
    tax_currency = models.CharField("national currency", max_length=3, **OPTIONAL)
    bank_details = models.TextField("other payment details", max_length=1000, blank=True)
    terms_days = models.PositiveSmallIntegerField(
        "days to pay", default=30, validators=[MaxValueValidator(MAX_TERMS_DAYS)]
    )
    notes = models.TextField(max_length=NOTES_LENGTH, blank=True)
    paper = models.CharField(max_length=10, choices=Paper, default=Paper.A4)
    with_appendix = models.BooleanField("time appendix", default=False)
    with_receipts = models.BooleanField("receipts", default=False, db_default=False)
    review_required = models.BooleanField("approval of drafts", default=False, db_default=False)
    invoice_prefix = models.CharField(max_length=20, blank=True, validators=[_PREFIX])
    credit_prefix = models.CharField("credit note prefix", max_length=20, default="CN-", validators=[_PREFIX])
    year_in_numbers = models.BooleanField(default=False)
    # The firm's own words for clients: by language, and then by the English text that they replace.
    wording = models.JSONField(default=dict, db_default={}, blank=True)

    class Meta:
        verbose_name_plural = "invoice settings"
        constraints = [models.UniqueConstraint(fields=["firm"], name="invoice_settings_one_per_firm")]


class ClientTerms(Taxed, Rounded, FirmModel):
    """Whatever is empty follows the firm."""

    client = FirmKey(Client, models.CASCADE, related_name="+")
    # Tells "no tax for this client" from "the firm's taxes".
    has_own_taxes = models.BooleanField(default=False)
    terms_days = models.PositiveSmallIntegerField(
        "days to pay", null=True, blank=True, validators=[MaxValueValidator(MAX_TERMS_DAYS)]
    )
    locale = models.CharField("number and date format", max_length=10, blank=True)
    reference = models.CharField("purchase order", max_length=100, blank=True)

    class Meta:
        verbose_name_plural = "client terms"
        constraints = [models.UniqueConstraint(fields=["firm", "client"], name="terms_one_per_client")]
