"""SQL for what time is worth, which allocations and the roll-forward must agree on to the cent.

Each entry is rounded by itself, so that any period and any grouping add up to the same.
"""

import json
from typing import Any

from invup.currencies import USUAL_DECIMALS, current_decimals
from invup.money import SECONDS_PER_HOUR, decimal_places

# An entry that crosses a retainer's limit is locked at the blend of its two parts.
_IS_BLENDED = "link.covered_seconds > 0 AND entry.locked_source = 'product-rate'"
LINK_RATE = f"CASE WHEN {_IS_BLENDED} THEN entry.locked_rate ELSE coalesce(link.drafted_rate, link.rate) END"
LINK_DAY = f"CASE WHEN {_IS_BLENDED} THEN entry.locked_day_seconds ELSE link.day_seconds END"


def worth_sql(seconds: str, rate: str, day_seconds: str, currency: str) -> str:
    """It needs the values of `places_for`."""
    places = f"""CASE WHEN {currency} = %(usual)s THEN %(usual_places)s
                      ELSE coalesce((%(places)s::jsonb ->> {currency})::integer, {USUAL_DECIMALS}) END"""
    return f"round({seconds} * {rate} / coalesce({day_seconds}, {SECONDS_PER_HOUR}), {places})"


def places_for(usual: str) -> dict[str, Any]:
    """Most rows are in the usual currency, and are spared the look-up."""
    return {
        "usual": usual,
        "usual_places": decimal_places(usual),
        "places": json.dumps(dict(current_decimals())),
    }
