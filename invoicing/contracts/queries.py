from collections.abc import Iterable
from datetime import date

from django.db.models import Max, Prefetch, Q, QuerySet

from invoicing.contracts.models import Contract, ContractRow, Run, RunOutcome
from invoicing.invoices.deposit_balances import still_deducting
from invoicing.invoices.models import Status
from invoicing.invoices.queries import item_links_of, links_of
from invup.db.finding import find
from invup.models import Member
from invup.roles import Permission
from timeentries.retainers.schedule import BillingPeriod


def contracts_of(actor: Member) -> QuerySet[Contract]:
    actor.require(Permission.INVOICE)
    return Contract.objects.filter(firm=actor.firm).select_related("client", "firm").order_by("id")


def with_rows(contracts: QuerySet[Contract]) -> QuerySet[Contract]:
    return contracts.prefetch_related(
        Prefetch("rows", ContractRow.objects.select_related("product")), "earlier_terms"
    )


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


def is_withdrawn(run: Run) -> bool:
    """Its invoice charges nothing any more, and holds no time."""
    if (invoice := run.invoice) is None:
        return run.outcome == RunOutcome.BILLED
    return invoice.status == Status.VOID or (
        invoice.credited == invoice.total
        # A total of 0 equals its credits from the start.
        and invoice.credit_notes.exists()
        and not links_of(invoice).filter(released=False).exists()
        and not item_links_of(invoice).filter(released=False).exists()
        and not invoice.lines.filter(invoice__in=still_deducting(invoice.firm_id)).exists()
    )


def first_open_day(contract: Contract) -> date:
    """The start of the first period that has had no run, even if that is past the contract's end."""
    last = contract.runs.aggregate(last=Max("period_start"))["last"]
    return contract.schedule.start_after(last) if last else contract.starts_on


def first_changeable_day(contract: Contract) -> date:
    """The start of the period after the last one that has a standing invoice."""
    billed = (run for run in runs_of(contract) if run.invoice and not is_withdrawn(run))
    last = next(billed, None)
    return contract.schedule.start_after(last.period_start) if last else contract.starts_on
