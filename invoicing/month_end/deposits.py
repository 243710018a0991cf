"""What deposits will take off Month end's drafts."""

from collections.abc import Sequence

from invoicing.defaults.models import Tax
from invoicing.defaults.queries import terms_for
from invoicing.invoices.deductions import deposits_for
from invoicing.invoices.deposit_balances import balances_of, standing_deposits
from invoicing.month_end.queries import ClientMonth
from invup.models import Firm
from invup.money import Money


def note_deductions(firm: Firm, months: Sequence[ClientMonth]) -> None:
    """Sets `deducted` on each month whose draft will deduct a deposit."""
    ready = {month.client: month for month in months if month.client and month.can_be_drafted}
    balances = balances_of(standing_deposits(firm.pk, [client.pk for client in ready]))
    with_deposit = {balance.deposit.client_id for balance in balances if balance.left}
    for client, month in ready.items():
        if client.pk in with_deposit:
            currency, tax_ids = month.ready.money[0].code, terms_for(firm, client).tax_ids
            deducted = deposits_for(firm.pk, client.pk, currency).off_planned(
                [(line, tax_ids) for line in month.lines],
                Tax.objects.filter(firm=firm, pk__any=tax_ids),
                currency,
            )
            if amounts := [each.amount for each in deducted.deductions]:
                month.deducted = Money(sum(amounts), currency)
