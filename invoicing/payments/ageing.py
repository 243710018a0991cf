"""What was owed at the end of a day, by how late it was."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import Any

from django.db import models
from django.db.models import Case, QuerySet, Value, When

from invoicing.invoices.models import STANDING
from invoicing.invoices.queries import invoices_for
from invoicing.payments.balances import balance_on
from invup.models import Member
from invup.money import ZERO, Money


class Band(models.TextChoices):
    NOT_DUE = "not_due", "Not due"
    TO_30 = "1-30", "1–30 days"
    TO_60 = "31-60", "31–60 days"
    TO_90 = "61-90", "61–90 days"
    OVER_90 = "over_90", "Over 90 days"
    IN_CREDIT = "in_credit", "In credit"


_MOST_DAYS_LATE = {Band.NOT_DUE: 0, Band.TO_30: 30, Band.TO_60: 60, Band.TO_90: 90}


def open_invoices(actor: Member, day: date) -> QuerySet[Any]:
    """Each with its `outstanding` amount and `band` on that day. The longest due come first."""
    band = Case(
        When(outstanding__lt=0, then=Value(Band.IN_CREDIT.value)),
        *(
            When(due_on__gte=day - timedelta(days), then=Value(band.value))
            for band, days in _MOST_DAYS_LATE.items()
        ),
        default=Value(Band.OVER_90.value),
    )
    return (
        invoices_for(actor)
        .filter(STANDING)
        .annotate(outstanding=balance_on(actor.firm, day), band=band)
        .exclude(outstanding=0)
        .order_by("due_on", "id")
    )


@dataclass
class AgeingRow:
    currency: str
    # Empty in a currency's total.
    client_id: int | None = None
    client_name: str = ""
    amounts: dict[str, Money] = field(default_factory=dict)

    def add(self, band: str, amount: Money) -> None:
        self.amounts[band] = self.amounts.get(band, Money(ZERO, self.currency)) + amount

    @property
    def total(self) -> Money:
        return sum(self.amounts.values(), Money(ZERO, self.currency))


@dataclass(frozen=True)
class AgeingTable:
    """One currency's."""

    clients: Mapping[int, AgeingRow]
    totals: AgeingRow


def ageing_on(actor: Member, day: date) -> list[AgeingTable]:
    """The home currency first."""
    invoices = open_invoices(actor, day).order_by("client__sort_name", "client_id")
    clients: dict[str, dict[int, AgeingRow]] = defaultdict(dict)
    totals: dict[str, AgeingRow] = {}
    for currency, client_id, name, band, outstanding in invoices.values_list(
        "currency", "client_id", "client__name", "band", "outstanding"
    ):
        amount = Money(outstanding, currency)
        clients[currency].setdefault(client_id, AgeingRow(currency, client_id, name)).add(band, amount)
        totals.setdefault(currency, AgeingRow(currency)).add(band, amount)
    currencies = sorted(totals, key=lambda currency: (currency != actor.firm.currency, currency))
    return [AgeingTable(clients[currency], totals[currency]) for currency in currencies]
