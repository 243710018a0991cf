"""What is billed at a price of its own, and not by time."""

from datetime import date
from decimal import Decimal
from typing import NamedTuple

from invup.money import Money


class Item(NamedTuple):
    """A milestone or an expense, at the price that it would be billed for."""

    # The `name` of its source.
    source: str
    id: int
    date: date
    client_id: int | None
    project_id: int
    project_name: str
    # As the client reads it.
    name: str
    currency: str
    # Rounded already.
    amount: Decimal
    member_id: int | None = None
    # Names the line that it shares with its like, when items are summed. Empty keeps it on its own line.
    category: str = ""
    awaits_approval: bool = False

    @property
    def key(self) -> str:
        return f"{self.source}{self.id}"

    @property
    def money(self) -> Money:
        return Money(self.amount, self.currency)
