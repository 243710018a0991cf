"""Calculations in words."""

from datetime import date, timedelta
from decimal import Decimal

from invoicing.products.models import BillBy, Calculation, Pricing, Product
from invoicing.products.terms import RowTerms, Span, Timeline
from invoicing.rules.grouping import GROUPINGS, Grouping
from invup.money import ZERO
from invup.text import formats
from invup.text.durations import format_duration
from invup.text.strings import count_of


def price_in_words(pricing: Pricing, currency: str) -> str:
    price = f"{formats.price(pricing.price or ZERO, currency)} {currency}"
    match pricing.calculation:
        case Calculation.HOURLY:
            return f"{price} an hour"
        case Calculation.FIXED:
            return price
        case Calculation.RETAINER:
            return f"{price} for {formats.hours(pricing.included_seconds or 0)} h"
    return Calculation(pricing.calculation).label


def options_in_words(pricing: Pricing, currency: str, project_ids: list[int]) -> list[str]:
    """Those that are not the usual."""
    words = []
    if pricing.calculation == Calculation.TIME:
        words.append(GROUPINGS[Grouping(pricing.grouping)][0])
    if pricing.overage_rate is not None:
        words.append(f"Then {formats.price(pricing.overage_rate, currency)} {currency} an hour")
    if pricing.minimum_seconds:
        words.append(f"At least {format_duration(pricing.minimum_seconds)} h a task")
    applies = {
        f"Only {count_of(len(project_ids), 'project')}": project_ids,
        f"Only {count_of(len(pricing.topic_ids), 'topic')}": pricing.topic_ids,
        BillBy(pricing.bill_by).label: pricing.bill_by != BillBy.APPROVED,
        "Non-billable time too": not pricing.billable_only,
        "Unused hours carry over": pricing.carry_over,
        "Blocks further time": pricing.hard_block,
        "Its own taxes" if pricing.tax_ids else "No tax": pricing.has_own_taxes,
    }
    return words + [text for text, is_so in applies.items() if is_so]


def history_in_words(timeline: Timeline, currency: str) -> list[tuple[str, str]]:
    """When and what, the latest first. Empty for terms that have always been the same."""
    spans = [span for span in timeline.spans if span.terms.calculation] if timeline.earlier else []
    return [(_days_in_words(span), _terms_in_words(span.terms, currency)) for span in reversed(spans)]


def _days_in_words(span: Span) -> str:
    if span.until == date.max:
        return f"From {formats.day(span.since)}"
    last = formats.day(span.until - timedelta(1))
    return f"Until {last}" if span.since == date.min else f"{formats.day(span.since)} – {last}"


def _terms_in_words(terms: RowTerms, currency: str) -> str:
    figures = terms._asdict()
    quantity, pricing = figures.pop("quantity"), Product(**figures)
    options = options_in_words(pricing, currency, [])
    # A time row's first option is its grouping, which is not dated.
    dated = options[1:] if terms.calculation == Calculation.TIME else options
    return " · ".join([times_in_words(quantity) + price_in_words(pricing, currency), *dated])


def times_in_words(quantity: Decimal) -> str:
    return "" if quantity == 1 else f"{formats.number(quantity)} × "
