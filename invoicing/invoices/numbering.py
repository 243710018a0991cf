"""Gapless numbers. Each stem, which is a prefix and perhaps a year, is a series of its own."""

from datetime import date

from invoicing.defaults.queries import settings_of
from invoicing.invoices.models import Invoice, Kind, NumberSeries
from invup.models import Firm
from invup.refusals import Invalid, Refusal

MAX_FIRST_NUMBER = 999_999_999


def series_for(firm: Firm, kind: str, on: date) -> NumberSeries:
    """Unsaved if nothing has used it."""
    settings = settings_of(firm)
    prefix = settings.invoice_prefix if kind == Kind.INVOICE else settings.credit_prefix
    key = {"firm": firm, "kind": kind, "stem": f"{prefix}{on.year}-" if settings.year_in_numbers else prefix}
    return NumberSeries.objects.filter(**key).first() or NumberSeries(**key)


def assign_number(invoice: Invoice, on: date) -> None:
    """Holds the series until the transaction ends, so that a failure gives the number back."""
    series = _lock_series(invoice.firm, invoice.kind, on)
    invoice.series, invoice.sequence, invoice.number = series, series.next_number, series.upcoming
    if Invoice.objects.filter(firm=invoice.firm_id, number=invoice.number).exists():
        raise Refusal(f"{invoice.number} was used in another series. Choose a new prefix in the settings.")
    series.next_number += 1
    series.save()


def start_series_at(firm: Firm, number: int, on: date) -> str | None:
    """Returns the next number as it will be printed, or None if that is no change."""
    if not 1 <= number <= MAX_FIRST_NUMBER:
        raise Invalid(f"Enter a number from 1 to {MAX_FIRST_NUMBER:,}.", field="next_number")
    series = _lock_series(firm, Kind.INVOICE, on)
    if number == series.next_number:
        return None
    if series.is_used:
        raise Refusal(
            f"This series is in use and {series.upcoming} is next; another number would leave a gap "
            "or repeat one. Change the prefix to start a new series.",
            field="next_number",
        )
    series.first_number = series.next_number = number
    series.save()
    return series.upcoming


def _lock_series(firm: Firm, kind: str, on: date) -> NumberSeries:
    stem = series_for(firm, kind, on).stem
    return NumberSeries.objects.select_for_update(no_key=True).get_or_create(firm=firm, kind=kind, stem=stem)[
        0
    ]
