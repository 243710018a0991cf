from datetime import date
from typing import Any

from invup.models import Member
from rates.chain import Scope
from rates.pages.matrix.queries import currencies_of
from rates.pages.rate_forms.forms import RateSheet
from rates.queries import load_rate_book


class BaseRateSheet(RateSheet):
    """A member's base and cost rates, or with no member the firm rate."""

    def __init__(self, data: Any, *, actor: Member, today: date, member: Member | None = None) -> None:
        book = load_rate_book(actor.firm, member_ids=[member.pk] if member else [], project_ids=[])
        super().__init__(data, actor=actor, book=book, today=today)
        scope = Scope(member_id=member.pk if member else None)
        label = "Base rate" if member else "Firm rate"
        self.add_base_rates(scope, label, currencies_of(actor.firm), with_cost=member is not None)
