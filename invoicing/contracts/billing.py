"""Runs every contract that is due, for the worker and the command line."""

import logging
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date

from django.db import InterfaceError, OperationalError
from django.utils import timezone

from invoicing.contracts import queries
from invoicing.contracts.models import Contract, Run
from invoicing.contracts.runs import run_next_period
from invup.jobs.daily import daily
from invup.jobs.firm_jobs import firm_job
from invup.models import Firm, Member
from invup.notifications.services import notify
from invup.refusals import Refusal
from invup.roles import Permission
from invup.tenancy.context import inside_firm

logger = logging.getLogger(__name__)


@dataclass
class Result:
    contract: Contract
    runs: list[Run] = field(default_factory=list)
    failure: str = ""


def due_contracts(firm: Firm, today: date) -> list[Contract]:
    with inside_firm(firm.pk):
        contracts = queries.with_last_run(queries.contracts_of(Member.unattended(firm)).filter(paused=False))
        return [contract for contract in contracts if queries.due_periods(contract, today)]


def bill_firm(firm: Firm, today: date) -> Iterator[Result]:
    return (catch_up(contract, today) for contract in due_contracts(firm, today))


def catch_up(contract: Contract, today: date, *, at_most: int | None = None) -> Result:
    """Each period is an atomic block of its own. A failure is kept on the contract, and stops only that."""
    firm, result = contract.firm, Result(contract)
    try:
        while len(result.runs) != at_most and (run := _run_one(contract, today)):
            result.runs.append(run)
    except (OperationalError, InterfaceError):
        raise  # The database is away, or chose this to end a deadlock. The period is tried again.
    except Exception as error:
        if not isinstance(error, Refusal):
            logger.exception("Contract %s could not be billed.", contract.pk)
        result.failure = (
            error.message if isinstance(error, Refusal) else "Invup failed. The server's log says why."
        )
        with inside_firm(firm.pk):
            Contract.objects.filter(pk=contract.pk).update(failure=result.failure)
            _tell(
                contract, "could not be billed", result.failure, key=f"contract {contract.pk} failed {today}"
            )
    return result


def _run_one(contract: Contract, today: date) -> Run | None:
    with inside_firm(contract.firm_id):
        run = run_next_period(actor=Member.unattended(contract.firm), contract_id=contract.pk, today=today)
        if run and run.note:
            _tell(contract, "needs a look", run.note, key=f"run {run.pk}")
        return run


def _tell(contract: Contract, what: str, detail: str, key: str) -> None:
    firm = contract.firm
    members = Member.objects.filter(firm=firm).select_related("firm")
    notify(
        firm,
        [member for member in members if member.can(Permission.INVOICE)],
        title=f"{contract} of {contract.client} {what}",
        detail=detail,
        path=firm.url("contracts:show", contract.pk),
        key=key,
    )


@daily(name="invoicing.contracts.billing.queue_due_contracts", hour=2)
def queue_due_contracts(firm: Firm) -> None:
    for contract in due_contracts(firm, timezone.localdate()):
        bill_contract.queue(firm, contract_id=contract.pk)


@firm_job(name="invoicing.contracts.billing.bill_contract")
def bill_contract(firm: Firm, *, contract_id: int) -> None:
    """A job is one transaction, so it bills one period and queues another job for the next."""
    today = timezone.localdate()
    contract = queries.contracts_of(Member.unattended(firm)).filter(pk=contract_id).first()
    if contract and catch_up(contract, today, at_most=1).runs and queries.due_periods(contract, today):
        bill_contract.queue(firm, contract_id=contract_id)
