"""Stops a client's contracts as the client is archived."""

from datetime import date

from django.db import transaction
from django.db.models import Q, QuerySet

from invoicing.contracts import services
from invoicing.contracts.models import Contract
from invoicing.contracts.queries import contracts_of
from invup.models import Member
from rates.directory.archive.services import archive_record
from rates.models import Client


def running_on(contracts: QuerySet[Contract], client: Client, today: date) -> QuerySet[Contract]:
    """Those of the client's that go on after today."""
    return contracts.filter(Q(ends_on=None) | Q(ends_on__gt=today), client=client)


@transaction.atomic
def end_contracts_and_archive(*, actor: Member, client: Client, today: date) -> None:
    """A contract that has not started cannot end today, so it is paused."""
    # Contracts first, as a run locks its contract before its draft refers to the client.
    running = running_on(contracts_of(actor), client, today).select_for_update(of=["self"], no_key=True)
    for contract in running:
        if contract.starts_on > today:
            services.pause_contract(actor=actor, contract_id=contract.pk)
        else:
            last_day = max([today, *contract.runs.values_list("period_start", flat=True)])
            services.update_contract(actor=actor, contract_id=contract.pk, ends_on=last_day)
    archive_record(actor=actor, item=client)
