"""Money that a client sends, and what becomes of the part that no invoice takes."""

from collections.abc import Collection, Mapping
from datetime import date
from decimal import Decimal

from django.db import IntegrityError, transaction
from django.db.models import Max, Sum

from invoicing.account.allocating import (
    Allocations,
    fill_in_order,
    lock_candidates,
    owed_invoices,
    share_out,
)
from invoicing.invoices.dating import check_day, check_not_before
from invoicing.invoices.models import Invoice
from invoicing.invoices.queries import lock_invoice
from invoicing.payments.models import Payment, PaymentKind, Remittance
from invoicing.payments.queries import last_freed_on, locked, remittance_from, remittances_for
from invoicing.payments.reversing import reverse_whole
from invoicing.payments.services import check_open
from invup.audit.models import Area
from invup.audit.services import event_of, record, record_all
from invup.db.finding import find
from invup.db.validation import check_amount, cleaned, figure_in
from invup.models import Member
from invup.money import ZERO, Money, known_currencies
from invup.refusals import Refusal
from invup.roles import Permission
from invup.text import formats
from rates.queries import clients_of

_SUMMARIES = {
    PaymentKind.ALLOCATED: "Recorded a {payment} on {invoice}",
    PaymentKind.APPLIED: "Applied {money} from the account to {invoice}",
    PaymentKind.MOVED: "Moved {money} from {invoice} to the account",
}


def propose_allocations(
    *,
    actor: Member,
    client_id: int,
    amount: Money | Decimal,
    currency: str,
    only_invoice_ids: Collection[int] | None = None,
) -> dict[int, Decimal]:
    """What `record_remittance` would give each invoice, by its id and oldest due first. It writes nothing."""
    owed = owed_invoices(actor, client_id, currency)
    if only_invoice_ids is not None:
        owed = owed.filter(pk__in=only_invoice_ids)
    money = Money(figure_in(currency, amount, "amount"), currency)
    return share_out(money, client_id, {invoice.pk: invoice for invoice in owed}, None)


@transaction.atomic
def record_remittance(
    *,
    actor: Member,
    client_id: int,
    amount: Money | Decimal,
    received_on: date,
    today: date,
    currency: str = "",
    method: str = "",
    reference: str = "",
    note: str = "",
    allocations: Allocations | None = None,
    only_invoice_ids: Collection[int] | None = None,
    source: str = "",
    external_id: str = "",
) -> Remittance:
    """Record money received. What no invoice takes stays on account.

    Without `allocations` the oldest due is paid first, among `only_invoice_ids` if those are given. An
    invoice that is no longer owed is then passed over, whereas one in `allocations` is refused.

    A `source` and `external_id` are recorded once. A repeat, even at the same moment or after a reversal,
    changes nothing and returns the first remittance.
    """
    actor.require(Permission.INVOICE)
    client = find(clients_of(actor), pk=client_id)
    currency = currency or (amount.code if isinstance(amount, Money) else client.currency)
    texts = {"currency": currency, "method": method, "reference": reference, "note": note}
    texts = cleaned(
        Remittance, texts | {"source": source, "external_id": external_id}, currency=known_currencies()
    )
    currency, outside = texts["currency"], (actor.firm, texts["source"], texts["external_id"])
    money = Money(_checked(amount, currency), currency)
    invoices = lock_candidates(actor, client_id, currency, allocations, only_invoice_ids)
    if earlier := remittance_from(*outside):
        return _as_repeat(earlier, client_id, money)
    check_day(actor.firm, received_on, today, "received_on")
    shares = share_out(money, client_id, invoices, allocations)
    try:
        with transaction.atomic():
            remittance = Remittance.objects.create(
                firm=actor.firm, client=client, amount=money.amount, received_on=received_on, **texts
            )
    except IntegrityError:
        # With no invoice to lock, a repeat gets this far while the first is under way.
        if earlier := remittance_from(*outside):
            return _as_repeat(earlier, client_id, money)
        raise
    record(actor, Area.INVOICE, f"Recorded a {remittance} from {client}", remittance)
    _allocate(actor, remittance, invoices, shares, received_on, PaymentKind.ALLOCATED)
    return remittance


@transaction.atomic
def reverse_remittance(
    *, actor: Member, remittance_id: int, reversed_on: date, today: date | None = None
) -> Remittance:
    """From that day on, its invoices are owed again. It undoes a refund too."""
    return reverse_whole(actor, remittance_id, reversed_on, today or date.max)


@transaction.atomic
def allocate_remittance(
    *,
    actor: Member,
    remittance_id: int,
    applied_on: date,
    today: date,
    allocations: Allocations | None = None,
) -> Remittance:
    """Put what it has on account on invoices, by default the oldest due first."""
    seen = find(remittances_for(actor), pk=remittance_id)
    invoices = lock_candidates(actor, seen.client_id, seen.currency, allocations)
    remittance = locked(remittances_for(actor)).get(pk=remittance_id)
    check_on_account(remittance)
    shares = share_out(remittance.unallocated_money, remittance.client_id, invoices, allocations)
    if not shares:
        raise Refusal("No invoice is given anything, so the money stays on account.")
    check_day(actor.firm, applied_on, today, "applied_on")
    _check_was_held(remittance, applied_on, "applied_on")
    _allocate(actor, remittance, invoices, shares, applied_on, PaymentKind.APPLIED)
    return remittance


@transaction.atomic
def apply_from_account(
    *, actor: Member, invoice_id: int, applied_on: date, today: date, amount: Money | Decimal | None = None
) -> list[Payment]:
    """Pay an invoice with the client's oldest money on account, by default as far as that goes."""
    invoice = lock_invoice(actor, invoice_id)
    check_open(invoice, refund=False)
    wanted = None if amount is None else _checked(amount, invoice.currency)
    if wanted and wanted > invoice.balance:
        left = formats.money(invoice.balance_money)
        raise Refusal(f"That is more than the {left} left to pay.", field="amount")
    check_day(actor.firm, applied_on, today, "applied_on")
    payments = []
    for remittance, share in _draw(actor, invoice, wanted):
        _check_was_held(remittance, applied_on, "applied_on")
        payments += _allocate(
            actor, remittance, {invoice.pk: invoice}, {invoice.pk: share}, applied_on, PaymentKind.APPLIED
        )
    return payments


@transaction.atomic
def move_to_account(
    *, actor: Member, invoice_id: int, moved_on: date, today: date, amount: Money | Decimal | None = None
) -> list[Payment]:
    """Keep what a credit note has left overpaid, by default all of it. The newest payment gives first."""
    invoice = lock_invoice(actor, invoice_id)
    check_overpaid(invoice)
    amount = -invoice.balance if amount is None else _checked(amount, invoice.currency)
    if amount > -invoice.balance:
        over = formats.money(-invoice.balance_money)
        raise Refusal(f"That is more than the {over} that is overpaid.", field="amount")
    check_day(actor.firm, moved_on, today, "moved_on")
    standing = invoice.payments.filter(reversed_on=None)
    paid_on = standing.aggregate(last=Max("paid_on"))["last"]
    check_not_before(moved_on, paid_on, "moved_on", f"The last payment on {invoice} is of")
    if moved_on < today:
        credited_on = invoice.credit_notes.aggregate(last=Max("issued_on"))["last"]
        check_not_before(moved_on, min(credited_on, today), "moved_on", f"{invoice} was credited on")
    givers = standing.order_by("-remittance_id").values_list("remittance").annotate(Sum("amount"))
    shares = fill_in_order(amount, givers)
    return [
        payment
        for each in locked(remittances_for(actor).filter(pk__in=shares))
        for payment in _allocate(
            actor, each, {invoice.pk: invoice}, {invoice.pk: -shares[each.pk]}, moved_on, PaymentKind.MOVED
        )
    ]


@transaction.atomic
def refund_remittance(
    *,
    actor: Member,
    remittance_id: int,
    refunded_on: date,
    today: date,
    amount: Money | Decimal | None = None,
    method: str = "",
    reference: str = "",
    note: str = "",
) -> Remittance:
    """Pay back what it has on account, by default all of it. Returns the refund."""
    remittance = find(locked(remittances_for(actor)), pk=remittance_id)
    check_on_account(remittance)
    amount = remittance.unallocated if amount is None else _checked(amount, remittance.currency)
    if amount > remittance.unallocated:
        raise _more_than(remittance.unallocated_money)
    check_day(actor.firm, refunded_on, today, "refunded_on")
    _check_was_held(remittance, refunded_on, "refunded_on")
    refund = Remittance.objects.create(
        firm=actor.firm,
        client=remittance.client,
        currency=remittance.currency,
        amount=-amount,
        received_on=refunded_on,
        refund_of=remittance,
        **cleaned(Remittance, {"method": method, "reference": reference, "note": note}),
    )
    refund.refresh_from_db(fields=["unallocated"])
    record(actor, Area.INVOICE, f"Recorded a {refund} from the account of {remittance.client}", refund)
    return refund


def check_on_account(remittance: Remittance) -> None:
    if remittance.unallocated <= 0:
        raise Refusal(f"Nothing of this {remittance.noun} is on account.")


def check_overpaid(invoice: Invoice) -> None:
    if not invoice.is_overpaid:
        raise Refusal(f"{invoice} is not overpaid, so it has nothing to move to the account.")


def _more_than(held: Money) -> Refusal:
    return Refusal(f"That is more than the {formats.money(held)} on account.", field="amount")


def _checked(amount: Money | Decimal, currency: str) -> Decimal:
    figure = figure_in(currency, amount, "amount")
    check_amount(figure, currency, "amount")
    return figure


def _as_repeat(earlier: Remittance, client_id: int, money: Money) -> Remittance:
    if (earlier.client_id, earlier.money) != (client_id, money):
        raise Refusal(f"This is already recorded, as a {earlier} from {earlier.client}.")
    return earlier


def _draw(actor: Member, invoice: Invoice, wanted: Decimal | None) -> list[tuple[Remittance, Decimal]]:
    """Locks the money on account, and says what each remittance gives, the oldest first."""
    rows = remittances_for(actor).filter(client=invoice.client, currency=invoice.currency, unallocated__gt=0)
    held = sorted(locked(rows), key=lambda each: each.received_on)
    total = sum((each.unallocated for each in held), ZERO)
    if not total:
        raise Refusal(f"{invoice.client} has nothing on account in {invoice.currency}.")
    if wanted and wanted > total:
        raise _more_than(Money(total, invoice.currency))
    shares = fill_in_order(wanted or invoice.balance, ((each.pk, each.unallocated) for each in held))
    return [(each, shares[each.pk]) for each in held if each.pk in shares]


def _check_was_held(remittance: Remittance, day: date, field: str) -> None:
    moved_on = remittance.payments.filter(amount__lt=0, reversed_on=None).aggregate(last=Max("paid_on"))[
        "last"
    ]
    since = max(filter(None, [remittance.received_on, last_freed_on(remittance), moved_on]))
    check_not_before(day, since, field, "This money has been on account since")


def _allocate(
    actor: Member,
    remittance: Remittance,
    invoices: Mapping[int, Invoice],
    shares: Mapping[int, Decimal],
    day: date,
    kind: PaymentKind,
) -> list[Payment]:
    payments = Payment.objects.bulk_create(
        Payment(
            firm=actor.firm, invoice=invoices[pk], remittance=remittance, kind=kind, amount=share, paid_on=day
        )
        for pk, share in shares.items()
    )
    remittance.refresh_from_db(fields=["unallocated"])
    events = []
    for payment in payments:
        invoice = payment.invoice
        invoice.paid += payment.amount
        summary = _SUMMARIES[kind].format(
            payment=payment, invoice=invoice, money=formats.money(abs(payment.money))
        )
        events.append(event_of(actor, Area.INVOICE, summary, invoice))
    record_all(events)
    return payments
