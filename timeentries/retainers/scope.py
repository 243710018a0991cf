"""Which time belongs to a retainer."""

from collections.abc import Collection
from functools import reduce
from operator import or_

from django.db.models import Q

from invup.models import Firm
from timeentries.filtering.filters import EntryFilter
from timeentries.retainers.models import Pool
from timeentries.valuation import BILLED_BY_TIME

NOTHING = Q(pk__in=[])


def pool_scopes(firm: Firm, client_ids: Collection[int] | None = None) -> dict[Pool, Q]:
    """Each pool with the condition on its entries, approved or not. Of two that match, the older has them."""
    pools = Pool.objects.filter(firm=firm).order_by("id")
    scopes: dict[Pool, Q] = {}
    taken: dict[int, Q] = {}
    for pool in pools if client_ids is None else pools.filter(client__any=client_ids):
        own = EntryFilter(
            date_from=pool.counts_from or pool.starts_on,
            date_to=pool.ends_on,
            client_ids=(pool.client_id,),
            project_ids=tuple(pool.project_ids),
            topic_ids=tuple(pool.topic_ids),
            billable=True,
        ).condition & Q(currency=pool.currency, invoiced_elsewhere=False)
        own &= BILLED_BY_TIME | Q(invoiced=True)
        earlier = taken.get(pool.client_id, NOTHING)
        scopes[pool], taken[pool.client_id] = own & ~earlier, earlier | own
    return scopes


def retainer_time(firm: Firm, client_ids: Collection[int] | None = None) -> Q:
    """Only its contract bills this time: as covered by the fee, or as overage."""
    return reduce(or_, pool_scopes(firm, client_ids).values(), NOTHING)
