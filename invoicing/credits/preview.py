"""The credit note that a request would make."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction

from django.db.models import BooleanField, Count, ExpressionWrapper, F, OuterRef, Q, QuerySet, Subquery, Sum

from invoicing.credits.plan import Ledger, Part, Plan
from invoicing.invoices.deposit_balances import check_left
from invoicing.invoices.letterhead import in_language_of
from invoicing.invoices.models import Invoice, InvoiceTax, ItemLink, Line, Link
from invoicing.invoices.queries import item_links_of, lines_of, links_of
from invoicing.rules.lines import Figures, Unit, figures_for
from invup.db.validation import check_amount, figure_in
from invup.money import SECONDS_PER_HOUR, Money, rate_per
from invup.refusals import Invalid, Refusal
from invup.text import formats


@dataclass(frozen=True)
class Credit:
    """An amount, tax included; or named lines and entries; or, with neither, all that is left."""

    amount: Money | Decimal | None = None
    line_ids: Collection[int] = ()
    entry_ids: Collection[int] = ()
    # Whether the named time and items can be billed again.
    release: bool = False


@dataclass(frozen=True)
class CreditPreview:
    plan: Plan
    taxes: Mapping[int, InvoiceTax]
    links: QuerySet[Link]
    items: QuerySet[ItemLink]

    @property
    def tax_amounts(self) -> list[tuple[InvoiceTax, Decimal]]:
        return [(self.taxes[pk], tax.amount) for pk, tax in self.plan.sums.taxes.items()]


def check_creditable(invoice: Invoice) -> None:
    if not invoice.is_standing:
        raise Refusal("Only an issued invoice that is not void can be credited.")


def open_lines(invoice: Invoice) -> QuerySet[Line]:
    """Those not yet credited in full, each with `open_entries`."""
    credited = Line.objects.filter(firm=invoice.firm_id, invoice__corrects=invoice, credits__isnull=False)
    lines = lines_of(invoice).annotate(open_entries=Count("links", filter=Q(links__credited_by=None)))
    given_back = credited.filter(credits=OuterRef("pk")).values("credits").annotate(sum=Sum("amount"))
    still_deducts = Q(deducts__isnull=False, amount__lt=Subquery(given_back.values("sum")))
    return lines.filter(Q(open_entries__gt=0) | ~Q(pk__in=credited.values("credits")) | still_deducts)


def preview_credit(invoice: Invoice, credit: Credit) -> CreditPreview:
    check_creditable(invoice)
    taxes = {tax.tax_id: tax for tax in invoice.taxes.all()}
    items = item_links_of(invoice).filter(credited_by=None)
    # The lines' names are for the client, but the figures in a refusal are for the firm.
    with in_language_of(invoice), formats.using_locale(invoice.firm.locale):
        ledger = _ledger_of(invoice, taxes.values())
        if credit.amount is None:
            plan, links = _named(invoice, ledger, credit)
            items = items.filter(line__any=credit.line_ids) if credit.line_ids or credit.entry_ids else items
        else:
            items = items.none()
            plan, links = _of_amount(invoice, ledger, credit, credit.amount), Link.objects.none()
    if plan.sums.total > invoice.total - invoice.credited:
        raise _too_much(invoice)
    if invoice.written_off and plan.sums.total > invoice.balance:
        raise Refusal(
            f"{formats.money(invoice.written_off_money)} of {invoice} is written off, and only "
            f"{formats.money(invoice.balance_money)} is owed. To credit more, reverse the write-off first."
        )
    if plan.sums.total < 0:
        raise Invalid("These lines add up to less than nothing. Credit them together with others.")
    if invoice.is_deposit:
        check_left(invoice, plan.sums.subtotal - plan.sums.discount)
    if not (plan.sums.total or plan.given_back or (credit.release and (links.exists() or items.exists()))):
        raise Refusal("That would credit nothing, and release no time.")
    return CreditPreview(plan, taxes, links, items)


def _too_much(invoice: Invoice) -> Refusal:
    left = formats.money(invoice.total_money - invoice.credited_money)
    return Refusal(f"Credits cannot exceed the invoice: {left} is left of {invoice}.", field="amount")


def _of_amount(invoice: Invoice, ledger: Ledger, credit: Credit, asked: Money | Decimal) -> Plan:
    if credit.line_ids or credit.entry_ids or credit.release:
        raise Invalid("A credit of an amount names no lines or entries, and releases none.", field="amount")
    amount = figure_in(invoice.currency, asked, "amount")
    check_amount(amount, invoice.currency, "amount")
    if amount > invoice.total - invoice.credited:
        raise _too_much(invoice)
    plan = ledger.credit_amount(amount)
    if plan.sums.total != amount:
        nearest = formats.money(Money(plan.sums.total, invoice.currency))
        raise Invalid(
            f"No amount before tax comes to exactly that. The nearest is {nearest}.", field="amount"
        )
    return plan


def _named(invoice: Invoice, ledger: Ledger, credit: Credit) -> tuple[Plan, QuerySet[Link]]:
    open_ids = {line.pk for line in open_lines(invoice)}
    line_ids = set(credit.line_ids if credit.line_ids or credit.entry_ids else open_ids)
    uncredited = links_of(invoice).filter(credited_by=None)
    by_entry = uncredited.filter(entry__any=credit.entry_ids)
    if line_ids - open_ids or by_entry.count() < len(set(credit.entry_ids)):
        raise Refusal(f"Some of these are not on {invoice}, or have been credited already. Choose again.")

    partly = links_of(invoice).filter(line__in=by_entry.values("line")).exclude(line__any=line_ids)
    shares = dict.fromkeys(line_ids, Fraction(1)) | _shares(partly, credit.entry_ids)
    plan = ledger.credit_shares(shares)
    named = uncredited.filter(Q(line__any=line_ids) | Q(entry__any=credit.entry_ids))
    seconds: dict[int, dict[int | None, int]] = defaultdict(dict)
    for line_id, day_seconds, time in (
        named.order_by().values_list("line", "day_seconds").annotate(Sum("seconds"))
    ):
        seconds[line_id][day_seconds] = time
    originals = {line.line_id: line for line in ledger.lines}
    parts = [
        _as_time(part, originals[part.line_id], seconds[part.line_id], invoice.currency)
        if part.line_id in seconds
        else part
        for part in plan.parts
    ]
    return replace(plan, parts=parts), named


def _shares(links: QuerySet[Link], entry_ids: Collection[int]) -> dict[int, Fraction]:
    """By value, so that an edited line is credited at what it charged. Without value, by time or count."""
    taken = ExpressionWrapper(Q(credited_by__isnull=False) | Q(entry__any=entry_ids), BooleanField())
    rows = (
        links.order_by()
        .values_list("line", taken, "day_seconds")
        .annotate(value=Sum(F("rate") * F("seconds")))
    )
    weights: dict[int, dict[bool, list[Fraction]]] = defaultdict(
        lambda: defaultdict(lambda: [Fraction()] * 3)
    )
    for line_id, is_taken, day_seconds, value, *others in rows.annotate(
        time=Sum("seconds"), count=Count("*")
    ):
        more = (Fraction(value) / (day_seconds or SECONDS_PER_HOUR), *others)
        weights[line_id][is_taken] = [
            so_far + part for so_far, part in zip(weights[line_id][is_taken], more, strict=True)
        ]
    return {
        line_id: next(
            part / (part + rest) for part, rest in zip(sums[True], sums[False], strict=True) if part + rest
        )
        for line_id, sums in weights.items()
    }


def _as_time(part: Part, original: Part, seconds: dict[int | None, int], currency: str) -> Part:
    """Part of a line reads best as hours or days at its price, where those come to the same amount.

    `seconds` are by the length of their day, if they have one.
    """
    if original.figures.unit == Unit.PIECE or part.figures == original.figures:
        return part
    price = original.figures.unit_price
    figures = figures_for({rate_per(day, price): time for day, time in seconds.items()}, currency)
    return replace(part, figures=figures) if figures.amount == part.figures.amount else part


def _ledger_of(invoice: Invoice, taxes: Iterable[InvoiceTax]) -> Ledger:
    def part(line: Line, line_id: int | None) -> Part:
        figures = Figures(line.quantity, Unit(line.unit), line.unit_price, line.amount)
        return Part(
            line.name, figures, line.tax_ids, line.discount, line_id, line.conversion, line.deducts_id
        )

    earlier = {"firm": invoice.firm_id, "invoice__corrects": invoice}
    credited_tax = InvoiceTax.objects.filter(**earlier).order_by().values_list("tax").annotate(Sum("amount"))
    return Ledger(
        title=invoice.title,
        currency=invoice.currency,
        lines=[part(line, line.pk) for line in invoice.lines.order_by("position")],
        percents={tax.tax_id: tax.signed_percent for tax in taxes},
        credited=[part(line, line.credits_id) for line in Line.objects.filter(**earlier)],
        credited_tax=dict(credited_tax),
    )
