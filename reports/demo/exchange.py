"""Made-up dollar rates, so that the client who pays in euros has a margin."""

from datetime import date, timedelta
from decimal import Decimal
from itertools import accumulate, cycle

from rates.exchange.services import set_exchange_rate
from reports.demo.setup import Demo

# In ten-thousandths of a dollar for one euro.
START = 11_240
WEEKLY_MOVES = (38, -21, 64, 12, -47, 29, -8, 51, -73, 17, -26)


def add_exchange_rates(demo: Demo, first: date, last: date) -> None:
    mondays = range((first - timedelta(first.weekday())).toordinal(), last.toordinal() + 1, 7)
    for monday, units in zip(mondays, accumulate(cycle(WEEKLY_MOVES), initial=START), strict=False):
        set_exchange_rate(
            actor=demo.owner, day=date.fromordinal(monday), currency="USD", units=Decimal(units).scaleb(-4)
        )
