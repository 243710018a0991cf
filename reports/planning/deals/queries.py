from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction

from django.db.models import F, Prefetch, QuerySet

from invup.models import Member
from invup.money import OptionalMoneyOf, exact_value, round_money, round_to
from invup.roles import Permission
from rates.book import RateBook
from rates.chain import PERSONAL, Scope
from rates.exchange.converter import Converter
from rates.exchange.queries import load_converter
from rates.queries import load_rate_book
from reports.planning.deals.models import Deal, PlannedTime


@dataclass(frozen=True)
class Projection:
    """In the home currency. None is unknown, which is not zero."""

    revenue: Decimal | None
    cost: Decimal | None
    without_cost_rate: list[Member]
    currency: str = ""

    revenue_money = OptionalMoneyOf("revenue")
    cost_money = OptionalMoneyOf("cost")
    margin_money = OptionalMoneyOf("margin")

    @property
    def margin(self) -> Decimal | None:
        return None if self.revenue is None or self.cost is None else self.revenue - self.cost

    @property
    def margin_percent(self) -> Decimal | None:
        if self.margin is None or not self.revenue:
            return None
        return round_to(Fraction(self.margin) * 100 / Fraction(self.revenue), 1)


def deals_for(actor: Member) -> QuerySet[Deal]:
    """Open ones first, and then the latest to close."""
    actor.require(Permission.INVOICE)
    plan = PlannedTime.objects.filter(firm=actor.firm).select_related("member")
    deals = Deal.objects.filter(firm=actor.firm).select_related("client", "project")
    return deals.prefetch_related(Prefetch("plan", plan.order_by("member__sort_name", "member"))).order_by(
        F("closed_on").desc(nulls_first=True), "-id"
    )


def planned_seconds(deal: Deal) -> int:
    return sum(part.seconds for part in deal.plan.all())


def projections_of(actor: Member, deals: Sequence[Deal], today: date) -> dict[int, Projection]:
    """At the rates of today, or of the day that the deal closed. Empty for those who may not see costs."""
    if not deals or not actor.can(Permission.SEE_COSTS):
        return {}
    firm, days = actor.firm, {deal: deal.closed_on or today for deal in deals}
    member_ids = {part.member_id for deal in deals for part in deal.plan.all()}
    book = load_rate_book(firm, member_ids=member_ids, project_ids=[])
    currencies = {firm.currency, *(deal.currency for deal in deals)}
    converter = load_converter(firm, currencies, min(days.values()), max(days.values()))
    return {deal.pk: _project(deal, day, book, converter) for deal, day in days.items()}


def _project(deal: Deal, day: date, book: RateBook, converter: Converter) -> Projection:
    home, costed, unknown = book.home_currency, [], []
    for part in deal.plan.all():
        rate = book.walk(Scope(part.member_id), PERSONAL, "cost_rate", home, day).rate
        if rate is None:
            unknown.append(part.member)
        else:
            costed.append((part.seconds, rate))
    revenue = converter.convert(deal.value, deal.currency, home, day)
    return Projection(
        revenue=None if revenue is None else round_money(revenue, home),
        cost=round_money(exact_value(costed), home) if costed and not unknown else None,
        without_cost_rate=unknown,
        currency=home,
    )
