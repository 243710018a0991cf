"""Revenue as invoices billed it, in place of what the work is worth."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from django.db.models import Case, Sum, When
from django.db.models.functions import Coalesce

from invoicing.ledger.models import BILLED, Allocation
from invup.models import Firm
from invup.money import SECONDS_PER_HOUR
from rates.exchange.queries import load_converter
from reports.profitability.margins import MarginSums
from reports.realization.filters import BilledFilter


class _Part(NamedTuple):
    key: int | None
    kind: str
    currency: str
    # The invoice's date, if it had no exchange rate when it was issued. `amount` is then not converted.
    rate_day: date | None
    amount: Decimal


def billed_revenue(firm: Firm, wanted: BilledFilter, by: str) -> Iterator[tuple[int | None, str, MarginSums]]:
    """With the id of its client, project, member or service, and its kind of work."""
    allocations = Allocation.objects.filter(
        BILLED, wanted.of_allocations, firm=firm, dated_on__range=wanted.days
    )
    grouped = allocations.annotate(rate_day=Case(When(home_amount=None, then="line__invoice__issued_on")))
    sums = grouped.values_list(by, "kind", "currency", "rate_day").annotate(
        sum=Sum(Coalesce("home_amount", "amount"))
    )
    parts = [part for part in map(_Part._make, sums) if part.amount]
    days = [part.rate_day for part in parts if part.rate_day]
    currencies = {firm.currency, *(part.currency for part in parts)}
    converter = load_converter(firm, currencies, min(days), max(days)) if days else None
    for key, kind, currency, day, amount in parts:
        value = Fraction(amount) * SECONDS_PER_HOUR
        at_home = converter.convert(value, currency, firm.currency, day) if converter and day else value
        yield (
            key,
            kind,
            MarginSums(unconverted={currency: value}) if at_home is None else MarginSums(revenue=at_home),
        )
