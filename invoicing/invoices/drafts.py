"""Services that change a draft."""

from collections.abc import Collection
from datetime import date
from decimal import Decimal
from typing import Any, TypedDict, Unpack

from django.db import transaction
from django.db.models import Max, QuerySet, Sum

from invoicing.defaults.queries import (
    Terms,
    as_columns,
    chosen_taxes,
    national_currency,
    settings_of,
    terms_for,
)
from invoicing.invoices import queries
from invoicing.invoices.approval import end_review
from invoicing.invoices.item_links import release_items
from invoicing.invoices.links import release_links
from invoicing.invoices.models import Invoice, ItemLink, Line, Link
from invoicing.invoices.renaming import rename_lines
from invoicing.invoices.stored_totals import check_size, update_totals
from invoicing.rules.lines import Unit
from invoicing.sources.registry import count_items
from invup.audit.models import Area
from invup.audit.services import assign, record, would_change
from invup.db.finding import find
from invup.db.validation import check_amount, check_date_order, cleaned, figure_in
from invup.models import Firm, Member
from invup.money import ZERO, Money, known_currencies, multiply
from invup.refusals import Invalid, Refusal
from invup.roles import Permission
from invup.text import formats
from invup.text.strings import count_of
from rates.models import Client, Project
from rates.queries import clients_of, projects_of


class DraftChanges(TypedDict, total=False):
    reference: str
    subject: str
    language: str
    buyer_reference: str
    period_start: date | None
    period_end: date | None
    # Of the national currency, for one of the invoice's. None takes the firm's exchange rates.
    tax_exchange_rate: Decimal | None
    notes: str
    terms_days: int
    with_appendix: bool
    with_receipts: bool
    discount_percent: Decimal | None
    fixed_discount: Money | Decimal | None


class LineChanges(TypedDict, total=False):
    name: str
    quantity: Decimal
    unit: str
    unit_price: Decimal
    project_id: int | None


def lock_draft(actor: Member, invoice_id: int) -> Invoice:
    invoice = queries.lock_invoice(actor, invoice_id)
    if not invoice.is_draft:
        raise Refusal(f"{invoice} has been issued, so it is no longer a draft. Void or credit it instead.")
    return invoice


def start_draft(firm: Firm, client: Client, terms: Terms, **fields: Any) -> Invoice:
    return Invoice.objects.create(
        firm=firm,
        client=client,
        terms_days=terms.terms_days,
        reference=terms.reference,
        notes=terms.settings.notes,
        with_appendix=terms.settings.with_appendix,
        with_receipts=terms.settings.with_receipts,
        **fields,
    )


@transaction.atomic
def create_empty_draft(*, actor: Member, client_id: int, currency: str | None = None) -> Invoice:
    """For an invoice of manual lines only."""
    actor.require(Permission.INVOICE)
    client = find(clients_of(actor), pk=client_id)
    values = cleaned(Invoice, {"currency": currency or client.currency}, currency=known_currencies())
    invoice = start_draft(actor.firm, client, terms_for(actor.firm, client), **values)
    record(actor, Area.INVOICE, f"Created {invoice} for {client}", invoice)
    return invoice


@transaction.atomic
def edit_draft(
    *, actor: Member, invoice_id: int, tax_ids: Collection[int] | None = None, **values: Unpack[DraftChanges]
) -> Invoice:
    """`tax_ids` replaces the taxes of every line but a deposit's deduction."""
    invoice = lock_draft(actor, invoice_id)
    if (discount := values.get("fixed_discount")) is not None:
        values["fixed_discount"] = figure_in(invoice.currency, discount, "fixed_discount")
    checked = cleaned(Invoice, values)
    discount_is_new = would_change(invoice, checked, "fixed_discount")
    if would_change(invoice, checked, "period_start", "period_end"):
        checked |= _whole_period(invoice, checked)
        invoice.period_is_chosen = True
    if "tax_exchange_rate" in checked:
        checked["tax_currency"] = _currency_of_rate(invoice, checked["tax_exchange_rate"])
    language = invoice.language
    changes = assign(invoice, checked)
    _check_discount(invoice, is_new=discount_is_new)
    if invoice.language != language:
        rename_lines(invoice, was=language)
    if tax_ids is not None:
        before = list(invoice.taxes.all())
        taxes = chosen_taxes(actor, tax_ids, keeping=[tax.tax_id for tax in before])
        columns = as_columns(taxes)
        if invoice.lines.filter(deducts=None).exclude(**columns).update(**columns):
            changes["taxes"] = (", ".join(tax.label for tax in before), ", ".join(map(str, taxes)))
    if changes:
        invoice.save()
        update_totals(invoice)
        record(actor, Area.INVOICE, f"Changed the {', '.join(changes)} of {invoice}", invoice, changes)
    return invoice


@transaction.atomic
def add_line(
    *,
    actor: Member,
    invoice_id: int,
    name: str,
    quantity: Decimal,
    unit_price: Decimal,
    unit: str = Unit.PIECE,
    tax_ids: Collection[int] | None = None,
    project_id: int | None = None,
) -> Line:
    """Without `tax_ids`, the line is taxed as the one before it, or else as the client is by default."""
    invoice = lock_draft(actor, invoice_id)
    usual = queries.usual_tax_ids(invoice)
    line = Line(
        firm=actor.firm,
        invoice=invoice,
        project=_project_for(actor, invoice, project_id),
        position=invoice.lines.aggregate(last=Max("position", default=0))["last"] + 1,
        **cleaned(Line, {"name": name, "quantity": quantity, "unit": unit, "unit_price": unit_price}),
        **as_columns(chosen_taxes(actor, usual if tax_ids is None else tax_ids, keeping=usual)),
    )
    _save_line(line)
    record(actor, Area.INVOICE, f"Added {_describe(line)} to {invoice}", invoice)
    return line


@transaction.atomic
def edit_line(
    *,
    actor: Member,
    invoice_id: int,
    line_id: int,
    tax_ids: Collection[int] | None = None,
    **values: Unpack[LineChanges],
) -> Line:
    """The line's links stay as they are: they say what the time was worth."""
    invoice = lock_draft(actor, invoice_id)
    line = find(invoice.lines, pk=line_id)
    before = _describe(line)
    taxes = {} if tax_ids is None else as_columns(chosen_taxes(actor, tax_ids, keeping=line.tax_ids))
    own_tax_ids = line.tax_ids
    project = {}
    if (project_id := values.pop("project_id", line.project_id)) != line.project_id:
        if not queries.is_typed(line):
            raise Invalid("This line takes its project from the work that it bills.", field="project_id")
        project = {"project": _project_for(actor, invoice, project_id)}
    if changes := assign(line, cleaned(Line, values) | taxes | project):
        if line.deducts_id:
            _save_deduction(invoice, line, own_tax_ids)
        else:
            _save_line(line)
        what = f"the {', '.join(changes)} of {before}"
        what = what if _describe(line) == before else f"{before} to {_describe(line)}"
        record(actor, Area.INVOICE, f"Changed {what} on {invoice}", invoice, changes)
    return line


@transaction.atomic
def delete_line(*, actor: Member, invoice_id: int, line_id: int, unlock: bool = False) -> None:
    invoice = lock_draft(actor, invoice_id)
    line = find(invoice.lines, pk=line_id)
    record(actor, Area.INVOICE, f"Removed {_describe(line)} from {invoice}", invoice)
    release(actor, invoice, line.links.all(), line.item_links.all(), unlock=unlock)
    if line.deducts_id:
        set_deduction(invoice, line.deducts_id, ZERO)
        return
    line.delete()
    narrow_period(invoice)
    update_totals(invoice)


@transaction.atomic
def delete_draft(*, actor: Member, invoice_id: int, unlock: bool = False) -> None:
    invoice = lock_draft(actor, invoice_id)
    total = formats.money(invoice.total_money)
    record(actor, Area.INVOICE, f"Deleted {invoice} for {invoice.client}: {total}", invoice)
    release(actor, invoice, queries.links_of(invoice), queries.item_links_of(invoice), unlock=unlock)
    end_review(invoice)
    # Its parts first: their trigger looks at the invoice.
    invoice.reviews.all().delete()
    invoice.taxes.all().delete()
    invoice.lines.all().delete()
    invoice.delete()


def release(
    actor: Member,
    invoice: Invoice,
    links: QuerySet[Link],
    items: QuerySet[ItemLink] | None = None,
    *,
    unlock: bool,
) -> None:
    if freed := release_links(actor.firm, links, unlock=unlock):
        entries = count_of(freed, "entry", "entries")
        record(actor, Area.INVOICE, f"Released {entries} from {invoice}", invoice)
        if unlock:
            record(actor, Area.LOCK, f"Unlocked the rate of {entries} released from {invoice}", invoice)
    if items is not None and (let_go := release_items(actor.firm, items)):
        what = count_items(link.source for link in let_go)
        record(actor, Area.INVOICE, f"Released {what} from {invoice}", invoice)


def _project_for(actor: Member, invoice: Invoice, project_id: int | None) -> Project | None:
    project = None if project_id is None else find(projects_of(actor), pk=project_id)
    if project and project.client_id != invoice.client_id:
        raise Invalid(f"Choose a project of {invoice.client}.", field="project_id")
    return project


def _whole_period(invoice: Invoice, values: dict[str, Any]) -> dict[str, date | None]:
    """One day alone is the day of supply."""
    first, last = (values.get(name, getattr(invoice, name)) for name in ("period_start", "period_end"))
    check_date_order(first, last, field="period_end")
    return {"period_start": first or last, "period_end": last or first}


def _currency_of_rate(invoice: Invoice, rate: Decimal | None) -> str:
    if rate is None:
        return ""
    currency = national_currency(invoice.firm, settings_of(invoice.firm))
    if currency in ("", invoice.currency):
        raise Invalid("This invoice states its tax in no other currency.", field="tax_exchange_rate")
    if rate <= 0:
        raise Invalid("An exchange rate is above 0.", field="tax_exchange_rate")
    return currency


def _check_discount(invoice: Invoice, *, is_new: bool) -> None:
    percent, fixed = invoice.discount_percent, invoice.fixed_discount
    if percent and fixed:
        raise Invalid("Give the discount as a percentage or as an amount, not both.", field="fixed_discount")
    if percent and not 0 < percent <= 100:
        raise Invalid("A discount is from 0% to 100%.", field="discount_percent")
    if fixed and is_new:
        check_amount(fixed, invoice.currency, "fixed_discount")
        if fixed > invoice.subtotal and fixed > (work := invoice.before_deductions()).amount:
            subtotal = formats.money(work)
            raise Invalid(f"The discount cannot be more than the lines, {subtotal}.", field="fixed_discount")


def _save_line(line: Line) -> None:
    if line.quantity < 0:
        raise Invalid("A quantity cannot be negative. For a deduction, make the price so.", field="quantity")
    line.amount = multiply(line.quantity, line.unit_price, line.invoice.currency)
    check_size(line.amount)
    line.save()
    update_totals(line.invoice)


def _save_deduction(invoice: Invoice, line: Line, own_tax_ids: tuple[int, ...]) -> None:
    assert line.deducts_id
    if line.tax_ids != own_tax_ids:
        raise Invalid("A deposit is deducted with the taxes that it was invoiced with.", field="tax_ids")
    if (amount := multiply(line.quantity, line.unit_price, invoice.currency)) >= 0:
        raise Invalid("A deduction's price is negative. To deduct nothing, remove it.", field="unit_price")
    line.save(update_fields=["name"])
    if amount != line.amount:
        set_deduction(invoice, line.deducts_id, -amount, field="unit_price")
    else:
        update_totals(invoice, keep_deductions=True)
    line.refresh_from_db()


def set_deduction(invoice: Invoice, deposit_id: int, amount: Decimal | None, field: str = "amount") -> None:
    """Without an amount, the deposit goes as far as it can. The caller holds the draft's lock."""
    invoice.chosen_deductions.pop(str(deposit_id), None)
    if amount is not None:
        invoice.chosen_deductions[str(deposit_id)] = str(amount)
    invoice.save(update_fields=["chosen_deductions"])
    update_totals(invoice)
    taken = -invoice.lines.filter(deducts=deposit_id).aggregate(sum=Sum("amount", default=ZERO))["sum"]
    if amount and taken != amount:
        most = formats.money(Money(abs(taken), invoice.currency))
        raise Refusal(
            f"At most {most} of this deposit can be deducted here. It has no more left, "
            "or the invoice would come to less than nothing.",
            field=field,
        )


def narrow_period(invoice: Invoice) -> None:
    """A contract's draft is for its period, whatever time is left on it. So is one whose period was typed."""
    if invoice.period_is_chosen or invoice.runs.exists():
        return
    days = queries.links_of(invoice).values_list("date", flat=True)
    ends = [days.first(), days.last(), *queries.item_links_of(invoice).values_list("date", flat=True)]
    invoice.period_start = min(filter(None, ends), default=None)
    invoice.period_end = max(filter(None, ends), default=None)
    invoice.save(update_fields=["period_start", "period_end"])


def _describe(line: Line) -> str:
    quantity = formats.number(line.quantity, line.quantity_places)
    return f"“{line.title}” ({quantity} × {formats.price(line.unit_price, line.invoice.currency)})"
