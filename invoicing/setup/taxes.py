"""Services for a firm's named taxes."""

from decimal import Decimal
from typing import Any

from django.db import transaction
from django.db.models import Q

from invoicing.defaults.models import ClientTerms, InvoiceSettings, Tax, TaxCategory
from invoicing.defaults.queries import taxes_of
from invoicing.invoices.deposit_balances import taxes_to_keep
from invoicing.invoices.models import Invoice, InvoiceTax, Status
from invoicing.invoices.stored_totals import update_totals
from invup.audit.models import Area
from invup.audit.services import assign, record
from invup.db.finding import find
from invup.db.validation import cleaned
from invup.models import Member
from invup.money import trim
from invup.refusals import Invalid, Refusal
from invup.roles import Permission
from rates.records import is_used


@transaction.atomic
def create_tax(
    *,
    actor: Member,
    name: str,
    percent: Decimal,
    category: str = "",
    reason: str = "",
    withholding: bool = False,
) -> Tax:
    """Without a category, 0% is zero-rated."""
    actor.require(Permission.INVOICE)
    category = category or (TaxCategory.STANDARD if percent else TaxCategory.ZERO_RATED)
    tax = Tax(firm=actor.firm)
    values = {"name": name, "percent": percent, "category": category, "reason": reason}
    _save(actor, tax, values | {"withholding": withholding})
    return tax


@transaction.atomic
def update_tax(*, actor: Member, tax_id: int, **values: Any) -> Tax:
    """Drafts follow the change. Issued invoices have their own copy."""
    tax = find(taxes_of(actor).select_for_update(no_key=True), pk=tax_id)
    if values.get("archived") and _is_a_default(tax):
        raise Refusal(f"{tax} is the default of the firm or of a client. Choose another there first.")
    tax.percent = trim(tax.percent, 0)
    was_withheld = tax.withholding
    _save(actor, tax, values)
    _keep_rates_of_deposits(actor)
    taxed = InvoiceTax.objects.filter(firm=actor.firm, tax=tax).values("invoice")
    drafts = Invoice.objects.filter(firm=actor.firm, status=Status.DRAFT, pk__in=taxed)
    for draft in drafts.order_by("id").select_for_update(no_key=True):
        update_totals(draft)
    # Only now, as the locks above wait for a draft that is being issued.
    if tax.withholding != was_withheld and taxed.exclude(invoice__status=Status.DRAFT).exists():
        was = "withheld" if was_withheld else "charged"
        raise Refusal(
            f"{tax} has been {was} on issued invoices, and has its own account in the books. Add a new tax.",
            field="withholding",
        )
    return tax


@transaction.atomic
def retire_tax(*, actor: Member, tax_id: int) -> None:
    """Deletes it if it was never used, and otherwise archives it."""
    tax = find(taxes_of(actor).select_for_update(), pk=tax_id)
    if is_used(tax):
        update_tax(actor=actor, tax_id=tax_id, archived=True)
    else:
        record(actor, Area.SETTINGS, f"Deleted the tax {tax}", tax)
        tax.delete()
        _keep_rates_of_deposits(actor)


def _keep_rates_of_deposits(actor: Member) -> None:
    """A deposit is deducted at the rate that it charged."""
    for tax in taxes_to_keep(actor.firm_id):
        tax.save()
        record(actor, Area.SETTINGS, f"Kept {tax} as an archived tax, for deducting deposits", tax)


def _is_a_default(tax: Tax) -> bool:
    uses = Q(firm=tax.firm_id) & (Q(tax1=tax) | Q(tax2=tax))
    return InvoiceSettings.objects.filter(uses).exists() or ClientTerms.objects.filter(uses).exists()


def _save(actor: Member, tax: Tax, values: dict[str, Any]) -> None:
    verb = "Changed" if tax.pk else "Added"
    changes = assign(tax, cleaned(Tax, values))
    if tax.withholding and not (tax.category == TaxCategory.STANDARD and 0 < tax.percent < 100):
        raise Invalid("A withheld tax is above 0% and below 100%.", field="percent")
    if tax.category == TaxCategory.STANDARD:
        if not 0 < tax.percent <= 100:
            raise Invalid("A charged tax is above 0% and at most 100%.", field="percent")
    elif tax.percent:
        raise Invalid(f"With “{tax.get_category_display()}” nothing is charged. Enter 0.", field="percent")
    elif tax.category != TaxCategory.ZERO_RATED and not tax.reason:
        raise Invalid("Give the reason, which the invoice must state.", field="reason")
    if changes:
        tax.save()
        record(actor, Area.SETTINGS, f"{verb} the tax {tax}", tax, changes)
