"""Unbilled work by client and age."""

from bisect import bisect_left
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import date, timedelta
from functools import cache, lru_cache

from django.db.models import Case, Field, When

from invoicing.billing.expected import DraftTotals, Expected
from invoicing.contracts.listing import ContractStatus
from invoicing.unbilled.clients import ClientValue, add_up_by_client
from invoicing.unbilled.question import Question
from invoicing.unbilled.sources import expected_drafts
from invup.models import Member

# The greatest age, in days, of each band but the last.
AGE_LIMITS = (30, 60, 90)
AGES = ("0–30 days", "31–60", "61–90", "Over 90")


@dataclass(kw_only=True)
class UnbilledByAge(ClientValue):
    today: date
    # The parts of `total`'s amounts.
    by_age: list[DraftTotals] = field(default_factory=lambda: [DraftTotals() for _ in AGES])

    @property
    def all_totals(self) -> list[DraftTotals]:
        return [self.ready, self.total, self.awaiting_approval, *self.by_age]

    def add(self, draft: Expected, standings: Mapping[int, ContractStatus]) -> None:
        super().add(draft, standings)
        age_on = _ages_on(self.today)
        of_fees = age_on(draft.run.period.last) if draft.run and draft.run.period else 0
        for age, amount in draft.amounts_by_day(age_on, of_fees).items():
            self.by_age[age].add_amount(amount, draft.currency)


@lru_cache(maxsize=2)
def _ages_on(today: date) -> Callable[[date], int]:
    return cache(lambda day: bisect_left(AGE_LIMITS, (today - day).days))


def unbilled_by_age(actor: Member, today: date) -> tuple[list[UnbilledByAge], UnbilledByAge]:
    """The longest wait first, and the total of all clients. Time without a client comes last, outside it."""
    bands = (When(date__gte=today - timedelta(days), then=age) for age, days in enumerate(AGE_LIMITS))
    # With an integer field, Django would convert every value.
    question = Question(actor, today, dated_by=Case(*bands, default=len(AGE_LIMITS), output_field=Field()))
    rows = add_up_by_client(
        actor, expected_drafts(question), question.standings, lambda: UnbilledByAge(None, today=today)
    )
    everyone = UnbilledByAge(None, today=today)
    for row in rows:
        if row.client:
            for whole, part in zip(everyone.all_totals, row.all_totals, strict=True):
                whole.merge(part)
    return sorted(rows, key=lambda row: (not row.client, row.since)), everyone
