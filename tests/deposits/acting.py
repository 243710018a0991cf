from decimal import Decimal

from invoicing.deposits.services import choose_deduction, create_deposit
from invoicing.invoices.deposit_balances import balance_of
from invoicing.verify.queries import verify_books
from tests.invoicing.actions import issue


def deposit_of(actor, client, amount, *taxes, project=None, **options):
    """An issued deposit."""
    draft = create_deposit(
        actor=actor,
        client_id=client.pk,
        amount=Decimal(amount),
        project_id=project and project.pk,
        tax_ids=[tax.pk for tax in taxes],
        **options,
    )
    return issue(actor, draft)


def choose(actor, draft, deposit, amount):
    amount = None if amount is None else Decimal(amount)
    return choose_deduction(actor=actor, invoice_id=draft.pk, deposit_id=deposit.pk, amount=amount)


def left(deposit):
    return balance_of(deposit).left


def amounts(invoice):
    return list(invoice.lines.order_by("position").values_list("amount", flat=True))


def faults(firm):
    return [fault.message for verdict in verify_books(firm) for fault in verdict.faults]
