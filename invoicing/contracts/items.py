"""Which contract, if any, is going to bill a milestone or an expense."""

from collections.abc import Iterable
from datetime import date

from invoicing.contracts import queries
from invoicing.contracts.claims import runs_to_repeat
from invoicing.contracts.models import Contract
from invoicing.rules.items import Item
from invoicing.sources.base import Wanted
from invoicing.sources.registry import unbilled_items
from invup.models import Firm
from timeentries.filtering.filters import EntryFilter


class ItemClaims:
    """As with time, the oldest contract keeps an item for as long as a run is to come, or to repeat."""

    def __init__(self, firm: Firm, contracts: Iterable[Contract]) -> None:
        takers = sorted((each for each in contracts if each.with_items), key=lambda each: each.pk)
        repeats = runs_to_repeat(firm, [each.pk for each in takers])
        self._last_days: list[tuple[Contract, date]] = []
        for contract in takers:
            if queries.next_period(contract):
                self._last_days.append((contract, contract.ends_on or date.max))
            elif repeats[contract.pk]:
                self._last_days.append((contract, repeats[contract.pk][-1].period_end))

    def contract_of(self, item: Item) -> int | None:
        return next(
            (each.pk for each, last in self._last_days if _fits(item, each) and item.date <= last), None
        )

    def is_free(self, item: Item) -> bool:
        return self.contract_of(item) is None


def _fits(item: Item, contract: Contract) -> bool:
    is_its_own = (item.client_id, item.currency) == (contract.client_id, contract.currency)
    return is_its_own and item.date >= contract.starts_on


def claim_items(contract: Contract, through: date, *, lock: bool) -> list[Item]:
    """Those that are ready. The caller locks its entries first."""
    if not contract.with_items:
        return []
    firm = contract.firm
    rivals = queries.with_last_run(Contract.objects.filter(firm=firm, client=contract.client_id))
    claims, wanted = ItemClaims(firm, rivals), Wanted([contract.client_id], EntryFilter(date_to=through))
    return [
        item
        for item in unbilled_items(firm, wanted, lock=lock)
        if _fits(item, contract)
        and not item.awaits_approval
        and claims.contract_of(item) in (None, contract.pk)
    ]
