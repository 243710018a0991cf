"""Changing a rate from a day on, against a day-by-day reading of the rows."""

from datetime import date, timedelta
from decimal import Decimal

from hypothesis import given
from hypothesis import strategies as st

from rates.book import RateRow
from rates.chain import Scope
from rates.editing.changes import SetRate, rows_after
from tests.randomness import examples

SCOPE = Scope(member_id=1)
DAYS = [date(2026, 1, 1) + timedelta(days) for days in range(10)]
KINDS = ["bill_rate", "cost_rate"]

days = st.none() | st.sampled_from(DAYS[1:-1])
amounts = st.none() | st.sampled_from([Decimal(0), Decimal(1), Decimal(2), Decimal(3)])


@st.composite
def histories(draw):
    rows = []
    for pk, first in enumerate(draw(st.lists(days, unique=True, max_size=6)), 1):
        last = draw(days)
        last = max(first, last) if first and last else last
        rows.append(RateRow(pk, SCOPE, "USD", draw(amounts), draw(amounts), first, last))
    return rows


def winner(rows, kind, day):
    covering = [
        row
        for row in rows
        if getattr(row, kind) is not None and (row.effective_from or day) <= day <= (row.effective_to or day)
    ]
    return max(covering, key=lambda row: row.effective_from or date.min, default=None)


def rate_on(rows, kind, day):
    return getattr(winner(rows, kind, day), kind, None)


@examples(400)
@given(histories(), st.sampled_from(KINDS), amounts, days, days)
def test_a_change_alters_one_rate_and_only_from_its_day(before, kind, rate, starting, through):
    after = rows_after(before, [SetRate(SCOPE, "USD", kind, rate, starting, through)])

    (other,) = set(KINDS) - {kind}
    replaced_until = max(starting or date.min, through or date.min)
    corrected = winner(before, kind, through or starting or date.min)
    if not through and corrected and (not starting or corrected.effective_from != starting):
        corrected = None
    last = getattr(corrected, "effective_to", None) or date.max
    if rate is None or last < (starting or date.min):
        last = date.max
    for day in DAYS:
        old = winner(before, kind, day)
        scheduled = rate is not None and old and (old.effective_from or date.min) > replaced_until
        untouched = not (starting or date.min) <= day <= last or scheduled
        assert rate_on(after, kind, day) == (rate_on(before, kind, day) if untouched else rate)
        assert rate_on(after, other, day) == rate_on(before, other, day)
    assert len({row.effective_from for row in after}) == len(after)
    assert all((row.effective_from or date.min) <= (row.effective_to or date.max) for row in after)


def test_taking_back_a_rise_leaves_the_original_row():
    original = RateRow(1, SCOPE, "USD", Decimal(100), None, None, None)
    changes = [SetRate(SCOPE, "USD", "bill_rate", Decimal(rate), DAYS[3]) for rate in (120, 100)]
    assert rows_after([original], changes) == [original]
