"""The only change that invoicing makes to milestones."""

from collections.abc import Collection

from invup.models import Firm
from rates.models import Milestone


def mark_milestones(firm: Firm, ids: Collection[int], *, invoiced: bool) -> None:
    Milestone.objects.filter(firm=firm, pk__any=ids).update(invoiced=invoiced)
