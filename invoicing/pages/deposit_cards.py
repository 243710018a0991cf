"""What an invoice's page says of deposits."""

from typing import Any, NamedTuple

from invoicing.invoices.deposit_balances import (
    DepositBalance,
    balance_of,
    balances_of,
    holders_of,
    standing_deposits,
)
from invoicing.invoices.models import Invoice
from invoicing.invoices.stored_totals import deductions_due
from invup.money import ZERO, Money


class DepositOnDraft(NamedTuple):
    balance: DepositBalance
    here: Money
    # More has come free since the draft last changed.
    can_deduct_more: bool


def deposits_on(invoice: Invoice) -> dict[str, Any]:
    if invoice.is_deposit and invoice.is_standing:
        return {"deposit_balance": balance_of(invoice), "deposit_holders": holders_of(invoice)}
    if invoice.is_deposit or not invoice.is_draft:
        return {}
    if not (balances := balances_of(standing_deposits(invoice.firm_id, [invoice.client_id]))):
        return {}
    lines = list(invoice.lines.exclude(deducts=None).order_by("position"))
    here = {line.deducts_id: -line.amount for line in lines}
    due = {each.deposit_id: each.amount for each in deductions_due(invoice)}
    deposits = [
        DepositOnDraft(balance, Money(here.get(pk, ZERO), invoice.currency), due.get(pk, 0) > here.get(pk, 0))
        for balance in balances
        if (pk := balance.deposit.pk) in here or balance.left
    ]
    return {"deductions": lines, "deposits": deposits}
