from datetime import timedelta
from random import Random, randrange

import pytest

from invoicing.invoices.models import Invoice
from invoicing.ledger.queries import roll_forward
from invoicing.verify.queries import verify_books
from reports.tax.queries import movements
from tests.books.random_books import ACTIONS, FIRST_DAY, LAST_DAY, RandomBooks
from tests.books.tie_out import COLUMNS, DAY, ageing_of, check_tie_out, column, sums
from tests.journal.ledger import rows_of
from tests.randomness import LONG_RUN

SEEDS = [randrange(10**9) for _ in range(LONG_RUN // 10)] or [1, 2]


def as_reported(actor, last):
    """All that a closed month has told the bookkeeper."""
    rolls = roll_forward(actor, FIRST_DAY, last, "member")
    entries = [row for row in rows_of(actor, "journal") if row["Date"] <= str(last)]
    taxes = [
        sums(((each.day, each.rate), each.figures.tax) for each in movements(actor, FIRST_DAY, last, basis))
        for basis in ("invoice", "cash")
    ]
    return [column(rolls, name) for name in COLUMNS], entries, taxes


@pytest.mark.parametrize("case", range(len(SEEDS)))
def test_random_books_tie_out_and_their_past_stays_as_it_was(owner, case):
    print("Seed:", SEEDS[case])
    books, reported = RandomBooks(owner, random := Random(SEEDS[case])), {}
    books.play(after_closing=lambda last: reported.update({last: as_reported(owner, last)}))
    assert len(books.done) > len(ACTIONS) * 2 / 3

    month_starts = [FIRST_DAY.replace(month=month) for month in range(3, 8)]
    other_days = [FIRST_DAY + timedelta(days) for days in sorted(random.sample(range(130), 4))]
    periods = [*check_tie_out(owner, month_starts), *check_tie_out(owner, other_days)]

    # This adjustment is whatever the others leave unexplained, and nothing here was billed twice.
    assert [column(rolls, "rebilled") for rolls in periods] == [{}] * len(periods)
    assert column(roll_forward(owner, FIRST_DAY, LAST_DAY, "project"), "closing") == books.left_in_progress()
    assert {day: ageing_of(owner, day) for day in books.ageing} == books.ageing
    assert {last: as_reported(owner, last) for last in reported} == reported
    assert [fault for verdict in verify_books(owner.firm) for fault in verdict.faults] == []
    check_the_two_tax_bases_meet(owner)


def check_the_two_tax_bases_meet(actor):
    """They do for each invoice that is void, or settled with no write-off."""
    settled = {each.pk for each in Invoice.objects.all() if not (each.balance or each.written_off)}
    invoiced, paid = (
        sums(
            ((pk, each.rate, name), amount)
            for each in movements(actor, FIRST_DAY, LAST_DAY + DAY, basis)
            if (pk := each.document.corrects_id or each.document.id) in settled
            for name, amount in each.figures._asdict().items()
        )
        for basis in ("invoice", "cash")
    )
    assert paid == invoiced
