"""Rate limits that all processes share, at one statement for each count."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from ipaddress import ip_address, ip_network

from allauth.account.adapter import get_adapter
from django.db import connection
from django.http import HttpRequest

from invup.limits.models import LimitCounter

COUNT = """
    INSERT INTO invup_tally AS old (key, count, ends_at) VALUES (%(key)s, 1, %(ends_at)s)
    ON CONFLICT (key) DO UPDATE SET
        count = CASE WHEN old.ends_at > %(now)s THEN old.count + 1 ELSE 1 END,
        ends_at = CASE WHEN old.ends_at > %(now)s THEN old.ends_at ELSE %(ends_at)s END
    RETURNING count, ends_at
"""


@dataclass(frozen=True)
class Limit:
    """At most so many times in a period, which starts with the first."""

    key: str
    most: int
    period: timedelta

    def count(self, now: datetime) -> datetime | None:
        """None while within the limit, and otherwise when to try again.

        In a transaction, the count is locked until that ends and is undone with it.
        """
        with connection.cursor() as cursor:
            cursor.execute(COUNT, {"key": self.key, "now": now, "ends_at": now + self.period})
            count, ends_at = cursor.fetchone()
        return ends_at if count > self.most else None

    def is_reached(self, now: datetime) -> bool:
        return LimitCounter.objects.filter(key=self.key, ends_at__gt=now, count__gte=self.most).exists()

    def forget(self) -> None:
        LimitCounter.objects.filter(key=self.key).delete()


def network_of(request: HttpRequest) -> str:
    """Where a request comes from. One IPv6 subscriber has a whole /64 to choose from."""
    address = ip_address(get_adapter().get_client_ip(request))
    address = getattr(address, "ipv4_mapped", None) or address
    return str(address if address.version == 4 else ip_network((address, 64), strict=False))
