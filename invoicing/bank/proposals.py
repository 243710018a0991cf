"""What each waiting bank line most likely is, and why."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from decimal import Decimal

from django.db.models import Q

from invoicing.bank.clues import InvoiceIndex, Mention, PayerIndex
from invoicing.bank.models import BankTransaction, Kind
from invoicing.bank.queries import State, transactions_in, transactions_of
from invoicing.bank.reversals import Original, original_of
from invoicing.bank.services import Match
from invoicing.closed_months.queries import first_open_day
from invoicing.invoices.models import OWED, STANDING, Invoice
from invoicing.invoices.queries import invoices_for
from invoicing.payments.models import Remittance
from invup.models import Member
from invup.money import Money
from invup.text import formats
from rates.models import Client
from rates.queries import clients_of

# How far the date of a payment that was typed in may be from the bank's.
_NEAR = timedelta(10)
_PAID_INVOICES_KEPT = timedelta(400)


@dataclass
class Proposal:
    line: BankTransaction
    reasons: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    client: Client | None = None
    allocations: list[tuple[Invoice, Money]] = field(default_factory=list)
    # One that is in the books already: to tie a payment to, or for a reversal to reverse.
    remittance: Remittance | None = None
    # A waiting payment that a reversal takes back.
    cancels: BankTransaction | None = None

    @property
    def match(self) -> Match | None:
        if self.remittance:
            return Match(self.line.pk, remittance_id=self.remittance.pk)
        if self.cancels:
            return Match(self.line.pk, cancels_id=self.cancels.pk)
        shares = {invoice.pk: money.amount for invoice, money in self.allocations}
        return Match(self.line.pk, client_id=self.client.pk, allocations=shares) if self.client else None

    @property
    def is_sure(self) -> bool:
        """Ticked from the start. A reversal never is."""
        return bool(self.client) and not self.doubts and not self.line.is_reversal

    @property
    def on_account(self) -> Money:
        return Money(
            self.line.amount - sum(money.amount for _, money in self.allocations), self.line.currency
        )


def propose(actor: Member, lines: Sequence[BankTransaction], today: date) -> list[Proposal]:
    """Together, the proposals pay no invoice more than it is owed."""
    return _Matcher(actor, lines, today).proposals() if lines else []


def spread(amount: Decimal, owed: Iterable[tuple[Invoice, Decimal]]) -> list[tuple[Invoice, Money]]:
    allocations = []
    for invoice, balance in owed:
        if (share := min(amount, balance)) > 0:
            allocations.append((invoice, Money(share, invoice.currency)))
            amount -= share
    return allocations


class _Matcher:
    def __init__(self, actor: Member, lines: Sequence[BankTransaction], today: date) -> None:
        self.lines, self.today, self.first_open_day = lines, today, first_open_day(actor.firm)
        days = [line.booked_on for line in lines]
        invoices = list(
            invoices_for(actor)
            .filter(OWED | STANDING & Q(issued_on__gte=min(days) - _PAID_INVOICES_KEPT))
            .select_related(None)
            .defer("letterhead", "notes")
            .order_by("due_on", "id")
        )
        self.index = InvoiceIndex(invoices)
        self.left = {invoice.pk: invoice.balance for invoice in invoices}
        self.owed = [invoice for invoice in invoices if invoice.is_owed]
        everything = transactions_of(actor)
        confirmed = everything.filter(remittance__isnull=False, remittance__reversed_on=None).order_by()
        self.payers = PayerIndex(
            clients_of(actor),
            confirmed.values_list("party_account", "party", "remittance__client").distinct(),
        )
        self.typed_in = list(
            Remittance.objects.filter(
                firm=actor.firm,
                reversed_on=None,
                bank_transactions=None,
                received_on__range=(min(days) - _NEAR, max(days) + _NEAR),
                amount__in={line.amount for line in lines},
            ).order_by("received_on", "id")
        )
        self.tied: set[int] = set()
        same_days = everything.filter(booked_on__in=days, kind=Kind.PAYMENT, is_set_aside=False)
        self.twins = defaultdict(list)
        for day, amount, party, at in same_days.values_list("booked_on", "amount", "party", "imported_at"):
            self.twins[day, amount, party].append(at)
        self.originals: dict[int, Original] = {}
        for reversal in transactions_in(actor, State.WAITING).filter(kind=Kind.REVERSAL):
            if original := original_of(actor, reversal, taken=self.originals.values()):
                self.originals[reversal.pk] = original

    def proposals(self) -> list[Proposal]:
        mentions = {line.pk: self.index.mentions(line) for line in self.lines}
        # Those that name an invoice choose first.
        ordered = sorted(self.lines, key=lambda line: not any(each.is_clear for each in mentions[line.pk]))
        made = {
            line.pk: self._reversal(line) if line.is_reversal else self._payment(line, mentions[line.pk])
            for line in ordered
        }
        return [made[line.pk] for line in self.lines]

    def _reversal(self, line: BankTransaction) -> Proposal:
        original = self.originals.get(line.pk)
        if original is None:
            return Proposal(line, doubts=["No earlier payment fits this reversal."])
        proposal = Proposal(line, [original.reason], remittance=original.remittance)
        if original.remittance:
            proposal.client = self.payers.clients[original.remittance.client_id]
        elif original.line and self._typed_in_like(original.line):
            proposal.doubts.append("That payment may be recorded already, so match it first.")
        else:
            proposal.cancels = original.line
        return proposal

    def _payment(self, line: BankTransaction, mentions: list[Mention]) -> Proposal:
        proposal = Proposal(line)
        is_taken_back = any(original.line == line for original in self.originals.values())
        if is_taken_back and not self._typed_in_like(line):
            return Proposal(line, doubts=["The bank seems to have taken this payment back."])
        if line.booked_on > self.today:
            return Proposal(line, doubts=["It can be recorded once its day has come."])
        payer, reason = self.payers.payer(line)
        named = self._believed(line, mentions, payer)
        proposal.client = self.payers.clients[named[0].invoice.client_id] if named else payer
        if len({each.invoice.client_id for each in named}) > 1:
            return Proposal(line, doubts=["It names invoices of several clients."])
        proposal.reasons += [each.reason for each in named]
        if payer and payer == proposal.client:
            proposal.reasons.append(reason)
        elif payer:
            proposal.doubts.append(f"The payer looks like {payer.name}.")
        if self._is_typed_in(proposal):
            return proposal
        if named:
            self._pay_named(proposal, named, is_payers=payer is not None)
        else:
            self._pay_by_amount(proposal)
        if is_taken_back:
            proposal.doubts.append("The bank seems to have taken this payment back.")
        self._add_doubts(proposal)
        for invoice, money in proposal.allocations:
            self.left[invoice.pk] -= money.amount
        return proposal

    def _believed(
        self, line: BankTransaction, mentions: list[Mention], payer: Client | None
    ) -> list[Mention]:
        """A number that is not clear counts only if the amount agrees."""
        clear = [each for each in mentions if each.is_clear]
        client_ids = {each.invoice.client_id for each in clear} or ({payer.pk} if payer else set())
        vague = [
            each
            for each in mentions
            if not each.is_clear and self.left[each.invoice.pk] > 0 and each.invoice.currency == line.currency
            if not client_ids or each.invoice.client_id in client_ids
        ]
        for chosen in (clear, clear + vague, *([each] for each in vague if not clear)):
            if sum(self.left[each.invoice.pk] for each in chosen) == line.amount:
                return chosen
        return clear

    def _typed_in_like(self, line: BankTransaction) -> list[Remittance]:
        return [
            each
            for each in self.typed_in
            if each.money == line.money and abs(each.received_on - line.booked_on) <= _NEAR
        ]

    def _is_typed_in(self, proposal: Proposal) -> bool:
        line, client = proposal.line, proposal.client
        fitting = [
            each
            for each in self._typed_in_like(line)
            if each.pk not in self.tied and (client is None or each.client_id == client.pk)
        ]
        if not fitting:
            return False
        found = proposal.remittance = min(fitting, key=lambda each: abs(each.received_on - line.booked_on))
        self.tied.add(found.pk)
        proposal.client = self.payers.clients[found.client_id]
        proposal.reasons.append(f"The same amount was recorded for {formats.day(found.received_on)}.")
        if client is None or any(self.left[each.pk] == line.amount for each in self._owed_by(line, client)):
            proposal.doubts.append("It may be another payment of the same amount.")
        return True

    def _owed_by(self, line: BankTransaction, client: Client | None) -> list[Invoice]:
        return [
            each
            for each in self.owed
            if self.left[each.pk] > 0 and each.currency == line.currency
            if client is None or each.client_id == client.pk
        ]

    def _pay_named(self, proposal: Proposal, named: list[Mention], *, is_payers: bool) -> None:
        line, invoices = proposal.line, [each.invoice for each in named]
        for invoice in invoices:
            if invoice.currency != line.currency:
                proposal.doubts.append(f"{invoice.number} is in {invoice.currency}, so this cannot pay it.")
            elif self.left[invoice.pk] <= 0:
                by = "by another payment here" if invoice.is_owed else "already"
                proposal.doubts.append(f"{invoice.number} is paid {by}.")
        owed = [(each, self.left[each.pk]) for each in invoices if each.currency == line.currency]
        proposal.allocations = spread(line.amount, owed)
        if proposal.doubts:
            return
        if gap := line.amount - sum(balance for _, balance in owed):
            size = formats.money(Money(abs(gap), line.currency))
            proposal.doubts.append(f"It is {size} {'more' if gap > 0 else 'less'} than is owed.")
        else:
            proposal.reasons.append("The amount is what is owed.")
            if not is_payers and not any(each.is_clear for each in named):
                proposal.doubts.append("The payer is not known.")

    def _pay_by_amount(self, proposal: Proposal) -> None:
        line, client = proposal.line, proposal.client
        owed = self._owed_by(line, client)
        equal = [
            each
            for each in owed
            if self.left[each.pk] == line.amount and each.issued_on and each.issued_on <= line.booked_on
        ]
        if client is None:
            if len({each.client_id for each in equal}) != 1:
                return
            proposal.client = self.payers.clients[equal[0].client_id]
            proposal.doubts.append("Only the amount agrees.")
        proposal.allocations = spread(line.amount, ((each, self.left[each.pk]) for each in equal[:1] or owed))
        if equal:
            proposal.reasons.append(f"The amount is what is owed on {equal[0].number}.")
            if len(equal) > 1:
                proposal.doubts.append(f"{len(equal)} invoices have this balance, and this is the oldest.")
        elif sum(self.left[each.pk] for each in owed) == line.amount:
            proposal.reasons.append("The amount is all that they owe.")
        elif owed:
            proposal.doubts.append("No invoice has this balance, so the oldest are paid first.")
        else:
            proposal.doubts.append("This client has no open invoice in this currency.")

    def _add_doubts(self, proposal: Proposal) -> None:
        line = proposal.line
        if line.remittance_id:
            proposal.doubts.append("It was recorded before, and that was reversed.")
        if any(at < line.imported_at for at in self.twins[line.booked_on, line.amount, line.party]):
            proposal.doubts.append("An earlier file has a payment with the same day, amount and payer.")
        if proposal.client and line.booked_on < self.first_open_day:
            proposal.doubts.append(f"Its month is closed, so it is dated {formats.day(self.first_open_day)}.")
