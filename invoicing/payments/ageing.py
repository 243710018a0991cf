"""What was owed at the end of a day, by how late it was."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import Any

from django.db import models
from django.db.models import Case, QuerySet, Value, When

from invoicing.invoices.models import Kind, Status
from invoicing.invoices.queries import invoices_for
from invoicing.payments.balances import balance_on, on_account_on
from invup.models import Member
from invup.money import ZERO, Money
from rates.models import Client


class Band(models.TextChoices):
    NOT_DUE = "not_due", "Not due"
    TO_30 = "1-30", "1–30 days"
    TO_60 = "31-60", "31–60 days"
    TO_90 = "61-90", "61–90 days"
    OVER_90 = "over_90", "Over 90 days"
    IN_CREDIT = "in_credit", "In credit"
    ON_ACCOUNT = "on_account", "On account"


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
        .filter(kind=Kind.INVOICE)
        .exclude(status=Status.DRAFT)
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
    """The home currency first. Money on account counts against what its client owes."""
    columns = ("client__sort_name", "client_id", "client__name", "currency", "band", "outstanding")
    figures = list(open_invoices(actor, day).order_by().values_list(*columns))
    held = on_account_on(actor.firm, day)
    holders = Client.objects.filter(firm=actor.firm).in_bulk({client_id for client_id, _ in held})
    figures += [
        (holders[pk].sort_name, pk, holders[pk].name, currency, Band.ON_ACCOUNT.value, -amount)
        for (pk, currency), amount in held.items()
    ]
    clients: dict[str, dict[int, AgeingRow]] = defaultdict(dict)
    totals: dict[str, AgeingRow] = {}
    for _, client_id, name, currency, band, outstanding in sorted(figures):
        amount = Money(outstanding, currency)
        clients[currency].setdefault(client_id, AgeingRow(currency, client_id, name)).add(band, amount)
        totals.setdefault(currency, AgeingRow(currency)).add(band, amount)
    currencies = sorted(totals, key=lambda currency: (currency != actor.firm.currency, currency))
    return [AgeingTable(clients[currency], totals[currency]) for currency in currencies]
