"""What contracts' standing invoices have already charged for."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date

from django.db.models import F, OuterRef, Q, Subquery, Sum
from django.db.models.functions import Coalesce

from invoicing.contracts.calculations import MinimumKey
from invoicing.contracts.models import ChargedMinimum, ContractRow
from invoicing.invoices.deposit_balances import still_deducting
from invoicing.invoices.models import Line, Link, Status
from invup.models import Firm
from invup.money import ZERO
from timeentries.retainers.billed import BilledDay
from timeentries.retainers.models import Pool


def retainer_days(pools: Sequence[Pool], since: date) -> list[BilledDay]:
    """The pools are of one firm."""
    links = Link.objects.filter(
        firm=pools[0].firm_id,
        line__invoice__client__in={pool.client_id for pool in pools},
        line__pool_id__in=[pool.pk for pool in pools],
        released=False,
        date__gte=since,
    )
    # A link's own seconds leave out the covered part of an entry that crosses the limit.
    whole = Sum(Coalesce("entry__billed_seconds", "entry__seconds"))
    days = links.values_list("line__pool_id", "date").annotate(whole=whole, covered=Sum("covered_seconds"))
    return [BilledDay(*day) for day in days]


def standing_minimums(firm: Firm, rows: Sequence[ContractRow], since: date) -> dict[int, set[MinimumKey]]:
    """By row, those that the client is still charged, even if their time has been released."""
    credits = Line.objects.filter(firm=firm, credits=OuterRef("line")).values("credits")
    credited = Coalesce(Subquery(credits.annotate(sum=Sum("amount")).values("sum")), ZERO)
    charged = ChargedMinimum.objects.filter(
        firm=firm,
        contract__any={row.contract_id for row in rows},
        period_start__gte=since,
        line__amount__gt=credited,
    ).exclude(
        Q(line__invoice__status=Status.VOID)
        | Q(line__invoice__credited__gt=0, line__invoice__credited=F("line__invoice__total"))
        & ~Q(line__invoice__in=still_deducting(firm.pk))
    )
    keys = defaultdict(set)
    for row_id, *key in charged.values_list("row_id", *MinimumKey._fields):
        keys[row_id].add(MinimumKey(*key))
    return keys
