from datetime import date
from decimal import Decimal
from uuid import UUID

from django.db import transaction

from invoicing.invoices.dating import check_day
from invoicing.invoices.models import Invoice
from invoicing.invoices.queries import invoices_for, lock_invoice
from invoicing.payments.models import Payment, PaymentKind, Remittance
from invoicing.payments.reversing import reverse_whole, take_off
from invup.audit.models import Area
from invup.audit.services import record
from invup.db.finding import find
from invup.db.validation import check_amount, cleaned, figure_in
from invup.models import Member
from invup.money import Money
from invup.refusals import Refusal
from invup.text import formats


def check_open(invoice: Invoice, *, refund: bool) -> None:
    if not invoice.is_standing:
        raise Refusal("Payments are recorded on issued invoices that are not void.")
    if refund and not invoice.is_overpaid:
        raise Refusal(f"{invoice} is not overpaid. To pay money back, credit it first.")
    if not refund and not invoice.is_owed and invoice.written_off:
        raise Refusal(f"The rest of {invoice} is written off. To record a payment, reverse that first.")
    if not refund and not invoice.is_owed:
        raise Refusal(f"Nothing is left to pay on {invoice}.")


@transaction.atomic
def record_payment(
    *,
    actor: Member,
    invoice_id: int,
    amount: Money | Decimal,
    paid_on: date,
    today: date,
    note: str = "",
    refund: bool = False,
    request_key: UUID | None = None,
    method: str = "",
    reference: str = "",
) -> Payment:
    """A refund pays back what a credit note has left overpaid. Either way, the amount is above zero."""
    invoice = lock_invoice(actor, invoice_id)
    amount = figure_in(invoice.currency, amount, "amount")
    check_amount(amount, invoice.currency, "amount")
    check_day(actor.firm, paid_on, today, "paid_on")
    values = {"amount": -amount if refund else amount, "paid_on": paid_on, **cleaned(Payment, {"note": note})}
    if request_key and (earlier := invoice.payments.filter(request_key=request_key).first()):
        # The Back button brings up a used form, into which a second payment may have been typed.
        if earlier.reversed_on or any(getattr(earlier, name) != value for name, value in values.items()):
            raise Refusal(f"This form has already recorded a {earlier}. Send it again to record another.")
        return earlier
    check_open(invoice, refund=refund)
    if amount > abs(invoice.balance):
        left = formats.money(abs(invoice.balance_money))
        raise Refusal(
            f"That is more than the {left} left to {'refund' if refund else 'pay'}.", field="amount"
        )
    remittance = Remittance.objects.create(
        firm=actor.firm,
        client=invoice.client,
        currency=invoice.currency,
        amount=values["amount"],
        received_on=paid_on,
        note=values["note"],
        **cleaned(Remittance, {"method": method, "reference": reference}),
    )
    payment = Payment.objects.create(
        firm=actor.firm, invoice=invoice, remittance=remittance, request_key=request_key, **values
    )
    remittance.refresh_from_db(fields=["unallocated"])
    invoice.refresh_from_db(fields=["paid"])
    record(actor, Area.INVOICE, f"Recorded a {payment} on {invoice}", invoice)
    return payment


@transaction.atomic
def reverse_payment(
    *,
    actor: Member,
    invoice_id: int,
    payment_id: int,
    reversed_on: date,
    today: date | None = None,
    keep_money: bool | None = None,
) -> Payment:
    """What was recorded on the invoice itself is undone. A part of a remittance goes back on account.

    `keep_money` overrules that: if true it goes on account, and if false its whole remittance is reversed.
    With `today`, a day that is later, or before the payment's own, is refused.
    """
    payment = find(find(invoices_for(actor), pk=invoice_id).payments, pk=payment_id)
    if keep_money is None:
        keep_money = payment.kind != PaymentKind.DIRECT
    if keep_money:
        take_off(actor, payment, reversed_on, today)
    else:
        reverse_whole(actor, payment.remittance_id, reversed_on, today, through=payment)
    return Payment.objects.select_related("invoice").get(pk=payment_id)
