"""What is left of each deposit. A draft's deduction counts, so that no other draft can take it too."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from django.db.models import Case, F, OuterRef, QuerySet, Subquery, Sum, When
from django.db.models.functions import Coalesce

from invoicing.defaults.models import TAX_TERMS, Tax
from invoicing.invoices.models import STANDING, Invoice, InvoiceTax, Kind, Line, Status
from invup.money import ZERO, Money, MoneyOf
from invup.refusals import Refusal
from invup.text import formats

_NET = F("subtotal") - F("discount")
# A deduction is negative, and so is the line of a credit note that gives it back.
_DEDUCTED = Sum(Case(When(invoice__kind=Kind.CREDIT_NOTE, then="amount"), default=-F("amount")))


@dataclass(frozen=True)
class DepositBalance:
    """Before tax. The amount is after the deposit's own credit notes."""

    deposit: Invoice
    amount: Decimal
    deducted: Decimal

    money = MoneyOf("amount", "deposit.currency")
    deducted_money = MoneyOf("deducted", "deposit.currency")
    left_money = MoneyOf("left", "deposit.currency")

    @property
    def left(self) -> Decimal:
        return self.amount - self.deducted


def standing_deposits(firm_id: int, client_ids: Collection[int]) -> QuerySet[Invoice]:
    """The oldest first."""
    deposits = Invoice.objects.filter(STANDING, firm=firm_id, client__any=client_ids, is_deposit=True)
    return deposits.order_by("issued_on", "id")


def _live_deductions(firm: Any) -> QuerySet[Line]:
    return Line.objects.filter(firm=firm, deducts__isnull=False).exclude(invoice__status=Status.VOID)


def balances_of(deposits: QuerySet[Invoice], *, apart_from: Invoice | None = None) -> list[DepositBalance]:
    """With `apart_from`, as if that draft deducted nothing."""
    notes = Invoice.objects.filter(firm=OuterRef("firm"), corrects=OuterRef("pk")).values("corrects")
    lines = _live_deductions(OuterRef("firm")).filter(deducts=OuterRef("pk"))
    lines = lines.exclude(invoice=apart_from) if apart_from else lines
    rows = deposits.select_related("deposit_project").annotate(
        standing=_NET - Coalesce(Subquery(notes.annotate(sum=Sum(_NET)).values("sum")), ZERO),
        used=Coalesce(Subquery(lines.values("deducts").annotate(sum=_DEDUCTED).values("sum")), ZERO),
    )
    return [DepositBalance(row, row.standing, row.used) for row in rows]


def balance_of(deposit: Invoice) -> DepositBalance:
    return balances_of(Invoice.objects.filter(firm=deposit.firm_id, pk=deposit.pk))[0]


def _held(lines: QuerySet[Line]) -> QuerySet[Any]:
    by_invoice = lines.values(holder=Coalesce("invoice__corrects", "invoice")).annotate(held=_DEDUCTED)
    return by_invoice.filter(held__gt=0)


def holders_of(deposit: Invoice) -> list[tuple[Invoice, Money]]:
    """The drafts and invoices that deduct it, each with what it has not given back."""
    held = dict(
        _held(_live_deductions(deposit.firm_id).filter(deducts=deposit)).values_list("holder", "held")
    )
    invoices = Invoice.objects.filter(firm=deposit.firm_id, pk__any=list(held)).order_by("id")
    return [(invoice, Money(held[invoice.pk], deposit.currency)) for invoice in invoices]


def still_deducting(firm_id: int) -> QuerySet[Any]:
    """Ids of invoices with work that a deposit pays for, even if all that was left to pay is credited."""
    return _held(_live_deductions(firm_id)).values("holder")


def is_cancelled(invoice: Invoice) -> bool:
    """Its credits have taken back all of its work, including any that a deposit paid for."""
    deducting = invoice.lines.filter(invoice__in=still_deducting(invoice.firm_id))
    return invoice.is_fully_credited and not deducting.exists()


def why_held(deposit: Invoice) -> str:
    """Empty if nothing deducts it."""
    holders = ", ".join(f"{formats.money(held)} on {invoice}" for invoice, held in holders_of(deposit))
    return holders and f"This deposit has been deducted, before tax: {holders}."


def check_left(deposit: Invoice, net: Decimal) -> None:
    """Refuses to credit what has been deducted."""
    balance = balance_of(deposit)
    if balance.deducted and net > balance.left:
        left = formats.money(balance.left_money)
        can = f"At most {left} before tax can be credited." if balance.left else "None is left to credit."
        raise Refusal(f"{why_held(deposit)} {can}", field="amount")


def tax_as_charged(charged: InvoiceTax, taxes: Sequence[Tax]) -> Tax | None:
    """The tax that a deposit charged or, if its rate has changed since, one that keeps the old rate."""
    terms = (charged.signed_percent, charged.category)
    alike = [tax for tax in taxes if (tax.signed_percent, tax.category) == terms]
    own = [tax for tax in alike if tax.pk == charged.tax_id]
    return next(iter(own or [tax for tax in alike if tax.name == charged.name]), None)


def taxes_to_keep(firm_id: int) -> list[Tax]:
    """Unsaved, archived taxes for the rates that deposits charged and that no tax has any more."""
    deposits = Invoice.objects.filter(STANDING, firm=firm_id, is_deposit=True)
    if not (charges := list(InvoiceTax.objects.filter(firm=firm_id, invoice__in=deposits))):
        return []
    taxes, missing = list(Tax.objects.filter(firm=firm_id)), list[Tax]()
    for charged in charges:
        if not tax_as_charged(charged, taxes + missing):
            terms = {name: getattr(charged, name) for name in TAX_TERMS}
            missing.append(Tax(firm_id=firm_id, archived=True, **terms))
    return missing
