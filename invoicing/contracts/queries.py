from collections.abc import Iterable
from datetime import date

from django.db.models import Max, Prefetch, Q, QuerySet

from invoicing.contracts.models import Contract, ContractRow, Run
from invup.db.finding import find
from invup.models import Member
from invup.roles import Permission
from timeentries.retainers.schedule import BillingPeriod


def contracts_of(actor: Member) -> QuerySet[Contract]:
    actor.require(Permission.INVOICE)
    return Contract.objects.filter(firm=actor.firm).select_related("client", "firm").order_by("id")


def with_rows(contracts: QuerySet[Contract]) -> QuerySet[Contract]:
    return contracts.prefetch_related(Prefetch("rows", ContractRow.objects.select_related("product")))


def with_last_run(contracts: QuerySet[Contract]) -> QuerySet[Contract]:
    """Saves `open_periods` a query for each."""
    return contracts.annotate(last_run=Max("runs__period_start", filter=Q(runs__is_extra=False)))


def lock_contract(actor: Member, contract_id: int) -> Contract:
    return find(contracts_of(actor).select_for_update(of=["self"], no_key=True), pk=contract_id)


def runs_of(contract: Contract) -> QuerySet[Run]:
    return contract.runs.select_related("invoice").order_by("-period_start", "-id")


def open_periods(contract: Contract, through: date = date.max) -> Iterable[BillingPeriod]:
    """Those that have had no run and begin on or before that day, oldest first."""
    if hasattr(contract, "last_run"):
        last = contract.last_run
    else:
        last = contract.runs.aggregate(last=Max("period_start"))["last"]
    return (period for period in contract.schedule.periods(through) if last is None or period.first > last)


def next_period(contract: Contract) -> BillingPeriod | None:
    """Its run is on the day after it ends. None when the contract has been billed to its end."""
    return next(iter(open_periods(contract)), None)


def due_periods(contract: Contract, today: date) -> list[BillingPeriod]:
    return [period for period in open_periods(contract, today) if period.last < today]
