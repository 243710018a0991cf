"""Short ways to make contracts and run them."""

from datetime import date
from decimal import Decimal

from invoicing.contracts.billing import bill_firm
from invoicing.contracts.services import create_contract
from timeentries.models import Entry
from timeentries.retainers.balances import balances_of
from timeentries.retainers.scope import pool_scopes

MARCH, APRIL, MAY, JUNE = (date(2026, month, 1) for month in (3, 4, 5, 6))


def monthly(actor, client, *rows, starts_on=MARCH, **details):
    return create_contract(
        actor=actor, client_id=client.pk, frequency="monthly", starts_on=starts_on, rows=rows, **details
    )


def fixed(price=500, **options):
    return {"name": "Fee", "calculation": "fixed", "price": Decimal(price), **options}


def retainer(hours=20, fee=2000, **options):
    row = {"name": "Support", "calculation": "retainer", "price": Decimal(fee)}
    return row | {"included_seconds": hours * 3600, **options}


def run(firm, on):
    results = list(bill_firm(firm, on))
    assert [result.failure for result in results if result.failure] == []
    return [each for result in results for each in result.runs]


def lines(run):
    return list(
        run.invoice.lines.order_by("position").values_list("name", "quantity", "unit_price", "amount")
    )


def log_hours(member, project, day, *amounts):
    """Written directly, so that logging past a retainer's hours asks no question."""
    for hours in amounts:
        Entry.objects.create(
            firm=member.firm, member=member, project=project, date=day, seconds=hours * 3600, currency="USD"
        )


def balances(contract, through):
    pool = contract.rows.exclude(pool=None).get().pool
    scope = pool_scopes(contract.firm, [contract.client_id])[pool]
    return balances_of(contract.firm, pool, scope, through=through)
