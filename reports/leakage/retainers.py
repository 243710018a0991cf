"""Retainers that have used more than their hours."""

from datetime import date

from invoicing.contracts.models import ContractRow
from invup.models import Member
from invup.roles import Permission
from invup.text import formats
from reports.leakage.leaks import Fix, Leak, Section
from timeentries.retainers.balances import current_balances
from timeentries.retainers.scope import pool_scopes


def retainers_over(actor: Member, today: date) -> Section:
    """In the period that is running. Time that awaits approval counts, as it has been worked."""
    actor.require(Permission.INVOICE)
    firm = actor.firm
    rows = ContractRow.objects.filter(firm=firm, pool__isnull=False).select_related("contract__client")
    contracts = {row.pool_id: row.contract for row in rows}
    leaks = []
    for pool, balance in current_balances(firm, today, pool_scopes(firm)):
        used = balance.used + balance.pending
        if used > balance.available:
            contract = contracts[pool.pk]
            hours = f"{formats.plain_hours(used)} of {formats.plain_hours(balance.available)} h"
            detail = f"{contract.client} · {hours} since {formats.day(balance.period.first)}"
            fix = Fix("Open contract", firm.url("contracts:show", contract.pk))
            leaks.append(Leak(pool.name, detail, used - balance.available, (), fix))
    return Section.of(leaks)
