"""Keeps a draft's stored totals in step with its lines."""

from collections.abc import Mapping, Sequence
from decimal import Decimal

from invoicing.defaults.models import TAX_TERMS, Tax, TaxTerms, percents_of
from invoicing.invoices.approval import withdraw_outdated_approvals
from invoicing.invoices.deductions import deduct_from, write_deductions
from invoicing.invoices.models import Invoice, InvoiceTax, Line
from invoicing.rules.arithmetic import Charge, Sums, add_up
from invoicing.rules.deductions import Deduction, less
from invup.money import MAX_AMOUNT, round_money
from invup.refusals import Invalid
from invup.text import formats


def check_size(amount: Decimal) -> None:
    if abs(amount) >= MAX_AMOUNT:
        raise Invalid(f"An amount must be below {formats.number(MAX_AMOUNT)}. Check the quantity and price.")


def update_totals(invoice: Invoice, *, keep_deductions: bool = False) -> None:
    """Call after any change to a draft's lines, discount or taxes. Its deductions follow, unless kept."""
    lines, work, sums, taxes = _work_on(invoice)
    if keep_deductions:
        last = [line for line in lines if line.deducts_id]
        kept = [Deduction(each.deducts_id or 0, each.name, each.tax_ids, -each.amount) for each in last]
        sums = less(sums, kept, percents_of(taxes), invoice.currency)
    else:
        deducted = deduct_from(invoice, work, sums, taxes, lock=True)
        last, sums, taxes = write_deductions(invoice, lines, deducted), deducted.sums, deducted.taxes
    store_sums(invoice, work + last, sums, taxes)
    withdraw_outdated_approvals(invoice)


def deductions_due(draft: Invoice) -> Sequence[Deduction]:
    """What `update_totals` would deduct now."""
    _, work, sums, taxes = _work_on(draft)
    return deduct_from(draft, work, sums, taxes, lock=False).deductions


def _work_on(invoice: Invoice) -> tuple[list[Line], list[Line], Sums, Mapping[int, Tax]]:
    """All of its lines, those that are not deductions, what the latter come to, and the taxes of all."""
    lines = list(invoice.lines.order_by("position"))
    work = [line for line in lines if not line.deducts_id]
    taxes = Tax.objects.filter(firm=invoice.firm_id).in_bulk({pk for line in lines for pk in line.tax_ids})
    sums = add_up(
        [Charge(line.amount, line.tax_ids) for line in work],
        percents_of(taxes),
        invoice.currency,
        discount_percent=invoice.discount_percent,
        fixed_discount=invoice.fixed_discount,
    )
    return lines, work, sums, taxes


def store_sums(invoice: Invoice, lines: Sequence[Line], sums: Sums, taxes: Mapping[int, TaxTerms]) -> None:
    check_size(sums.subtotal)
    check_size(sums.total)
    changed = []
    for line, discount in zip(lines, sums.discounts, strict=True):
        if line.discount != discount:
            line.discount = discount
            changed.append(line)
    Line.objects.bulk_update(changed, ["discount"], batch_size=500)
    invoice.taxes.all().delete()
    InvoiceTax.objects.bulk_create(
        InvoiceTax(
            firm_id=invoice.firm_id,
            invoice=invoice,
            tax_id=pk,
            **{name: getattr(taxes[pk], name) for name in TAX_TERMS},
            **tax_sum._asdict(),
        )
        for pk, tax_sum in sums.taxes.items()
    )
    figures = ["subtotal", "discount", "tax_total", "total"]
    for name in figures:
        setattr(invoice, name, round_money(getattr(sums, name), invoice.currency))
    invoice.save(update_fields=figures)
