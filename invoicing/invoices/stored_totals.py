"""Keeps a draft's stored totals in step with its lines."""

from collections.abc import Mapping, Sequence
from decimal import Decimal

from invoicing.defaults.models import Tax, TaxTerms
from invoicing.invoices.approval import withdraw_outdated_approvals
from invoicing.invoices.models import Invoice, InvoiceTax, Line
from invoicing.rules.arithmetic import Charge, Sums, add_up
from invup.money import MAX_AMOUNT, round_money
from invup.refusals import Invalid
from invup.text import formats


def check_size(amount: Decimal) -> None:
    if abs(amount) >= MAX_AMOUNT:
        raise Invalid(f"An amount must be below {formats.number(MAX_AMOUNT)}. Check the quantity and price.")


def update_totals(invoice: Invoice) -> None:
    """Call after any change to a draft's lines, discount or taxes."""
    lines = list(invoice.lines.order_by("position"))
    taxes = Tax.objects.filter(firm=invoice.firm_id).in_bulk({pk for line in lines for pk in line.tax_ids})
    sums = add_up(
        [Charge(line.amount, line.tax_ids) for line in lines],
        {pk: tax.percent for pk, tax in taxes.items()},
        invoice.currency,
        discount_percent=invoice.discount_percent,
        fixed_discount=invoice.fixed_discount,
    )
    store_sums(invoice, lines, sums, taxes)
    withdraw_outdated_approvals(invoice)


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
            **{name: getattr(taxes[pk], name) for name in ("name", "percent", "category", "reason")},
            **tax_sum._asdict(),
        )
        for pk, tax_sum in sums.taxes.items()
    )
    figures = ["subtotal", "discount", "tax_total", "total"]
    for name in figures:
        setattr(invoice, name, round_money(getattr(sums, name), invoice.currency))
    invoice.save(update_fields=figures)
