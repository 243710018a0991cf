from datetime import datetime, timedelta

from django.conf import settings

from invup.firms.models import Firm
from invup.limits.tallies import Limit


def count_mail(firm: Firm, now: datetime, *, kind: str = "mail") -> datetime | None:
    """None if the firm may send this mail, and otherwise when it next may. Each kind has its own allowance.

    Without a limit, whoever can sign up could send spam from the operator's server.
    """
    return Limit(f"{kind} {firm.pk}", settings.MAILS_PER_DAY, timedelta(days=1)).count(now)
