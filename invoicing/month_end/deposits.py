"""What deposits will take off Month end's drafts."""

from collections.abc import Mapping, Sequence

from invoicing.defaults.models import Tax
from invoicing.defaults.queries import terms_for
from invoicing.invoices.deductions import deposits_for
from invoicing.invoices.deposit_balances import balances_of, standing_deposits
from invoicing.rules.grouping import PlannedLine
from invup.models import Firm
from invup.money import Money
from rates.models import Client


def deducted_from(
    firm: Firm, drafts: Mapping[Client, tuple[str, Sequence[PlannedLine]]]
) -> dict[Client | None, Money]:
    """Takes each draft's currency and lines. A client whose draft deducts nothing is left out."""
    balances = balances_of(standing_deposits(firm.pk, [client.pk for client in drafts]))
    with_deposit = {balance.deposit.client_id for balance in balances if balance.left}
    found: dict[Client | None, Money] = {}
    for client, (currency, lines) in drafts.items():
        if client.pk in with_deposit:
            tax_ids = terms_for(firm, client).tax_ids
            deducted = deposits_for(firm.pk, client.pk, currency).off_planned(
                [(line, tax_ids) for line in lines], Tax.objects.filter(firm=firm, pk__any=tax_ids), currency
            )
            if deducted.deductions:
                found[client] = Money(sum(each.amount for each in deducted.deductions), currency)
    return found
