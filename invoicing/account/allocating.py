"""Shares an amount among a client's invoices."""

from collections.abc import Collection, Iterable, Mapping
from decimal import Decimal

from django.db.models import QuerySet

from invoicing.invoices.models import OWED, Invoice
from invoicing.invoices.queries import invoices_for
from invoicing.payments.queries import lock_invoices
from invoicing.payments.services import check_open
from invup.db.finding import not_found
from invup.db.validation import check_amount, figure_in
from invup.models import Member
from invup.money import Money
from invup.refusals import Invalid, Refusal
from invup.text import formats

# An amount for each invoice's id.
Allocations = Mapping[int, Money | Decimal]


def owed_invoices(actor: Member, client_id: int, currency: str) -> QuerySet[Invoice]:
    """The oldest due first."""
    return invoices_for(actor).filter(OWED, client=client_id, currency=currency).order_by("due_on", "id")


def fill_in_order(amount: Decimal, room: Iterable[tuple[int, Decimal]]) -> dict[int, Decimal]:
    """Gives each id as much as it has room for, until nothing is left."""
    shares = {}
    for key, most in room:
        if (share := min(amount, most)) > 0:
            shares[key] = share
            amount -= share
    return shares


def lock_candidates(
    actor: Member,
    client_id: int,
    currency: str,
    allocations: Allocations | None,
    only_invoice_ids: Collection[int] | None = None,
) -> dict[int, Invoice]:
    """The invoices that `share_out` may choose from."""
    if allocations is not None:
        return lock_invoices(actor, list(allocations))
    owed = owed_invoices(actor, client_id, currency)
    if only_invoice_ids is not None:
        owed = owed.filter(pk__in=only_invoice_ids)
    return lock_invoices(actor, list(owed.values_list("id", flat=True)))


def share_out(
    money: Money, client_id: int, invoices: Mapping[int, Invoice], allocations: Allocations | None
) -> dict[int, Decimal]:
    """The allocations, checked. Without any, the oldest due is paid first."""
    if allocations is None:
        by_age = sorted(invoices.values(), key=lambda invoice: (invoice.due_on, invoice.pk))
        return fill_in_order(money.amount, ((invoice.pk, invoice.balance) for invoice in by_age))
    shares = {}
    for invoice_id, given in allocations.items():
        if not (invoice := invoices.get(invoice_id)):
            raise not_found(Invoice)
        if invoice.client_id != client_id:
            raise Invalid(f"{invoice} is another client's.", field="allocations")
        if invoice.currency != money.code:
            raise Invalid(f"{invoice} is in {invoice.currency}, not in {money.code}.", field="allocations")
        shares[invoice_id] = share = figure_in(money.code, given, "allocations")
        check_amount(share, money.code, "allocations")
        check_open(invoice, refund=False)
        if share > invoice.balance:
            left = formats.money(invoice.balance_money)
            raise Refusal(f"Only {left} is left to pay on {invoice}.", field="allocations")
    if (total := sum(shares.values(), Decimal(0))) > money.amount:
        shared = formats.money(Money(total, money.code))
        raise Refusal(
            f"The invoices are given {shared}, but there is only {formats.money(money)}.", field="allocations"
        )
    return shares
