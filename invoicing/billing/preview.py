"""The invoice that a selection would make, and what the user should know first."""

from array import array
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from functools import cached_property
from hashlib import sha256
from operator import attrgetter
from typing import TypeVar

from django.db.models import Count, Sum

from invoicing.billing.selection import (
    Selection,
    matching_entries,
    names_for,
    offered_entries,
    offered_items,
    price_selection,
)
from invoicing.defaults.models import Tax
from invoicing.defaults.queries import Terms, chosen_taxes, terms_for
from invoicing.invoices.deductions import Deducted, Deposits, deposits_for
from invoicing.invoices.models import Invoice
from invoicing.rules.arithmetic import Sums
from invoicing.rules.conversion import Target
from invoicing.rules.grouping import Billable, Names, PlannedLine, plan_lines
from invoicing.rules.items import Item
from invoicing.sources.registry import count_items, plan_items
from invup.models import Firm, Member
from invup.money import ZERO, DayRate, MoneyOf, exact_value, round_money
from invup.roles import Permission
from rates.chain import Source
from rates.exchange.queries import NoExchangeRate, required_rates
from timeentries.models import BILLED_TIME, UNBILLED
from timeentries.pricing import Totals, priced_groups, total_of
from timeentries.retainers.scope import retainer_time

Key = TypeVar("Key", bound=Hashable)


@dataclass(frozen=True)
class Share:
    """Some of the selected entries and items, in one currency."""

    entries: Sequence[Billable]
    items: Sequence[Item] = field(default=(), kw_only=True)

    money = MoneyOf("amount")
    money_at_current_rates = MoneyOf("amount_at_current_rates")

    @property
    def currency(self) -> str:
        return self.entries[0].currency if self.entries else self.items[0].currency

    @property
    def item_count(self) -> str:
        return count_items(item.source for item in self.items)

    @property
    def seconds(self) -> int:
        return sum(entry.seconds for entry in self.entries)

    @property
    def amount(self) -> Decimal:
        time = round_money(exact_value((entry.seconds, entry.rate) for entry in self.entries), self.currency)
        return sum((item.amount for item in self.items), time)

    @property
    def amount_at_current_rates(self) -> Decimal:
        parts = ((entry.seconds, entry.current.rate or ZERO) for entry in self.entries)
        return round_money(exact_value(parts), self.currency)


@dataclass(frozen=True)
class MissingRate:
    project_id: int
    project: str
    members: list[str]
    share: Share


@dataclass(frozen=True)
class Preview:
    currency: str
    # All that matched, whichever currency is billed now.
    by_currency: list[Share]
    entries: Sequence[Billable]
    lines: list[PlannedLine]
    names: Names
    # The invoices that already hold some of the entries, each with `held`, how many.
    holders: list[Invoice]
    awaiting_approval: Totals
    # Left to the client's retainers.
    retainer_seconds: int
    terms: Terms
    taxes: list[Tax]
    # Why the conversion that was asked for cannot be made. There are then no entries or lines.
    cannot_convert: NoExchangeRate | None = None
    items: Sequence[Item] = ()
    items_awaiting_approval: Sequence[Item] = ()
    deposits: Deposits = field(default_factory=Deposits)

    work_money = MoneyOf("work")
    subtotal_money = MoneyOf("subtotal")
    total_money = MoneyOf("sums.total")

    @property
    def needs_currency(self) -> bool:
        return len(self.by_currency) > 1 and not self.lines and not self.cannot_convert

    @property
    def item_count(self) -> str:
        return count_items(item.source for item in self.items)

    @property
    def awaiting_item_count(self) -> str:
        return count_items(item.source for item in self.items_awaiting_approval)

    @cached_property
    def seconds(self) -> int:
        return sum(line.seconds for line in self.lines)

    @cached_property
    def deducted(self) -> Deducted:
        tax_ids = tuple(tax.pk for tax in self.taxes)
        return self.deposits.off_planned([(line, tax_ids) for line in self.lines], self.taxes, self.currency)

    @property
    def sums(self) -> Sums:
        return self.deducted.sums

    @property
    def work(self) -> Decimal:
        """The lines, before any deposit is deducted."""
        return sum((line.figures.amount for line in self.lines), ZERO)

    @property
    def subtotal(self) -> Decimal:
        return round_money(self.sums.subtotal, self.currency)

    @property
    def tax_amounts(self) -> list[tuple[Tax, Decimal]]:
        return self.deducted.tax_amounts

    @cached_property
    def at_day_rates(self) -> int:
        return sum(isinstance(entry.rate, DayRate) for entry in self.entries)

    @property
    def rounding(self) -> str:
        """The client's, in words. It does not touch time at day rates."""
        return "" if 0 < self.at_day_rates == len(self.entries) else str(self.terms.rounding)

    @cached_property
    def rebilled(self) -> int:
        return sum(entry.invoiced for entry in self.entries)

    @property
    def entries_without_rate(self) -> int:
        return sum(len(missing.share.entries) for missing in self.missing_rates)

    @cached_property
    def missing_rates(self) -> list[MissingRate]:
        unrated = (entry for entry in self.entries if entry.source is Source.NO_RATE)
        return [
            MissingRate(
                project_id,
                self.names.projects[project_id],
                sorted({self.names.members[entry.member_id] for entry in share.entries}),
                share,
            )
            for (project_id, _), share in _shares(
                unrated, lambda entry: (entry.project_id, entry.currency)
            ).items()
        ]

    @cached_property
    def outdated_locks(self) -> list[Share]:
        """Locked at other than today's rate. An imported lock is not outdated by there being no rate."""
        outdated = [
            entry
            for entry in self.entries
            if entry.locked
            and not entry.invoiced
            and entry.source is not Source.NON_BILLABLE
            and entry.current.rate not in (None, entry.rate)
        ]
        return list(_shares(outdated, lambda entry: entry.currency).values())

    @cached_property
    def fingerprint(self) -> str:
        """Differs whenever the invoice, or what the user is asked to confirm, would."""
        digest = sha256(
            f"{self.currency}{self.sums.taxes}{[invoice.pk for invoice in self.holders]}".encode()
        )
        for line in self.lines:
            digest.update(f"{line.name!r}{line.figures}{line.conversion}{len(line.entries)}".encode())
            digest.update(_packed(line.entries))
        digest.update("".join(f"{item.key}:{item.date}:{item.amount}" for item in self.items).encode())
        digest.update(
            "".join(f"{each.deposit_id}:{each.amount}" for each in self.deducted.deductions).encode()
        )
        return digest.hexdigest()


def preview_invoice(actor: Member, selection: Selection, *, lock: bool = False) -> Preview:
    actor.require(Permission.INVOICE)
    firm = actor.firm
    terms = terms_for(firm, selection.client)
    entries: Sequence[Billable] = price_selection(firm, selection, terms.rounding, lock=lock)
    with terms.in_client_language():
        offered = offered_items(firm, selection, lock=lock)
    items: Sequence[Item] = [item for item in offered if not item.awaits_approval]
    shares = _by_currency(entries, items)
    currency = selection.currency or (next(iter(shares)) if len(shares) == 1 else None)
    target, cannot_convert = None, None
    if selection.convert_to:
        currency, day = selection.convert_to
        try:
            target = Target(currency, required_rates(firm, shares.keys(), currency, day))
        except NoExchangeRate as refusal:
            entries, items, cannot_convert = [], [], refusal
    else:
        chosen = shares.get(currency or "", Share([]))
        entries, items = chosen.entries, chosen.items
    names = names_for(firm, entries)
    with terms.in_client_language():
        lines = plan_lines(
            entries,
            selection.grouping,
            names,
            split_by_rate=selection.split_by_rate,
            rounding=terms.rounding,
            target=target,
        )
        deposits = deposits_for(firm.pk, selection.client.pk, currency, lock=lock) if currency else Deposits()
    tax_ids = terms.tax_ids if selection.tax_ids is None else selection.tax_ids
    retained = matching_entries(firm, selection).filter(retainer_time(firm, [selection.client.pk]), UNBILLED)
    return Preview(
        retainer_seconds=retained.aggregate(sum=Sum(BILLED_TIME, default=0))["sum"],
        terms=terms,
        taxes=chosen_taxes(actor, tax_ids, keeping=terms.tax_ids),
        currency=currency or selection.client.currency,
        by_currency=[shares[code] for code in sorted(shares)],
        entries=entries,
        lines=lines + plan_items(items, by_category=selection.items_by_category, target=target),
        items=items,
        items_awaiting_approval=[item for item in offered if item.awaits_approval],
        cannot_convert=cannot_convert,
        deposits=deposits,
        names=names,
        holders=_holders(firm, [entry.id for entry in entries if entry.invoiced]),
        awaiting_approval=_awaiting_approval(firm, selection),
    )


def _packed(entries: Sequence[Billable]) -> bytes:
    """What each entry bills, a column at a time, which is several times as fast as a row at a time."""
    numbers = array("q", map(date.toordinal, map(attrgetter("date"), entries)))
    for name in ("id", "member_id", "seconds", "invoiced"):
        numbers.extend(map(attrgetter(name), entries))
    return numbers.tobytes() + "".join(map(repr, map(attrgetter("rate"), entries))).encode()


def _shares(entries: Iterable[Billable], key: Callable[[Billable], Key]) -> dict[Key, Share]:
    groups = defaultdict(list)
    for entry in entries:
        groups[key(entry)].append(entry)
    return {value: Share(members) for value, members in groups.items()}


def _by_currency(entries: Iterable[Billable], items: Sequence[Item]) -> dict[str, Share]:
    shares = _shares(entries, lambda entry: entry.currency)
    for currency in {item.currency for item in items}:
        own = [item for item in items if item.currency == currency]
        shares[currency] = Share(shares.get(currency, Share([])).entries, items=own)
    return shares


def _holders(firm: Firm, entry_ids: list[int]) -> list[Invoice]:
    if not entry_ids:
        return []
    holding = Invoice.objects.filter(
        firm=firm, lines__links__entry__any=entry_ids, lines__links__released=False
    )
    return list(holding.annotate(held=Count("lines__links")).order_by("id"))


def _awaiting_approval(firm: Firm, selection: Selection) -> Totals:
    if not firm.approvals_required:
        return Totals()
    return total_of(priced_groups(firm, offered_entries(firm, selection).filter(approved=False)))
