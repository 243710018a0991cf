"""Confirming what bank lines are. Every change to the books goes through the client's account."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from django.db import transaction

from invoicing.account.services import record_remittance, reverse_remittance
from invoicing.bank.models import BankTransaction, Kind
from invoicing.bank.queries import State, lock_bank, transactions_in, transactions_of
from invoicing.bank.reversals import reversible_by
from invoicing.closed_months.queries import first_open_day
from invoicing.payments.models import REFERENCE_LENGTH, Method, Remittance
from invoicing.payments.queries import last_freed_on
from invup.audit.models import Area
from invup.audit.services import record
from invup.db.finding import find
from invup.models import Member
from invup.refusals import Forbidden, Invalid, Refusal
from invup.text.strings import shorten


@dataclass(frozen=True)
class Match:
    """What a person saw and agreed to. It names exactly one of a client, a remittance and a payment."""

    transaction_id: int
    # For a new remittance. What is not allocated goes on account.
    client_id: int | None = None
    allocations: Mapping[int, Decimal] = field(default_factory=dict)
    # One that a payment was already recorded as, or that a reversal reverses.
    remittance_id: int | None = None
    # A waiting payment that a reversal takes back. Both are set aside.
    cancels_id: int | None = None


@transaction.atomic
def confirm_matches(*, actor: Member, matches: Sequence[Match], today: date) -> list[BankTransaction]:
    """All of them, or none."""
    lock_bank(actor)
    lines = []
    for match in matches:
        line = _waiting(actor, match.transaction_id)
        try:
            _confirm(actor, line, match, today)
        except Forbidden:
            raise
        except Refusal as refusal:
            raise type(refusal)(f"Nothing was confirmed, because of the {line}. {refusal.message}") from None
        lines.append(line)
    return lines


@transaction.atomic
def set_aside(*, actor: Member, transaction_ids: Sequence[int]) -> list[BankTransaction]:
    """For what is no client's payment, such as interest."""
    lock_bank(actor)
    return [_set_aside(actor, _waiting(actor, pk)) for pk in transaction_ids]


@transaction.atomic
def reopen(*, actor: Member, transaction_id: int) -> BankTransaction:
    """Brings back a line that was set aside, even one that was taken for a returned transfer."""
    lock_bank(actor)
    line = find(transactions_of(actor), pk=transaction_id)
    if not line.is_set_aside:
        raise Refusal(f"The {line} is not set aside.")
    record(actor, Area.INVOICE, f"Brought back the bank's {line}", line)
    line.is_set_aside = False
    line.kind = Kind.REVERSAL if line.is_reversal else Kind.PAYMENT
    line.save(update_fields=["is_set_aside", "kind"])
    return line


def _waiting(actor: Member, transaction_id: int) -> BankTransaction:
    if line := transactions_in(actor, State.WAITING).filter(pk=transaction_id).first():
        return line
    line = find(transactions_of(actor), pk=transaction_id)
    raise Refusal(f"The {line} has been dealt with meanwhile, so nothing was changed. Check the rest again.")


def _set_aside(actor: Member, line: BankTransaction) -> BankTransaction:
    line.is_set_aside, line.remittance = True, None
    line.save(update_fields=["is_set_aside", "remittance"])
    record(actor, Area.INVOICE, f"Set aside the bank's {line}", line)
    return line


def _confirm(actor: Member, line: BankTransaction, match: Match, today: date) -> None:
    other_id = match.cancels_id if line.is_reversal else match.client_id
    given = [pk for pk in (match.client_id, match.remittance_id, match.cancels_id) if pk is not None]
    if len(given) != 1 or given[0] not in (other_id, match.remittance_id):
        raise Invalid(f"Name either a remittance or a {'waiting payment' if line.is_reversal else 'client'}.")
    if match.cancels_id is not None:
        payment = _waiting(actor, match.cancels_id)
        if payment.is_reversal or payment.currency != line.currency or payment.amount > line.amount:
            raise Invalid(f"It cannot take back the {payment}.")
        _set_aside(actor, payment)
        _set_aside(actor, line)
        return
    day = max(line.booked_on, first_open_day(actor.firm, lock=True))
    if match.client_id is not None:
        line.remittance = record_remittance(
            actor=actor,
            client_id=match.client_id,
            amount=line.money,
            received_on=day,
            today=today,
            method=Method.BANK_TRANSFER,
            source="bank",
            reference=shorten(line.reference or line.text or line.party, REFERENCE_LENGTH),
            allocations=match.allocations,
        )
    else:
        remittance = find(Remittance.objects.filter(firm=actor.firm), pk=match.remittance_id)
        line.remittance = (
            _reverse(actor, line, remittance, day, today) if line.is_reversal else _tie(line, remittance)
        )
    line.save(update_fields=["remittance"])
    record(actor, Area.INVOICE, f"Matched the bank's {line} to {line.remittance.client.name}", line)


def _tie(line: BankTransaction, remittance: Remittance) -> Remittance:
    if remittance.money != line.money or remittance.reversed_on:
        raise Refusal("That remittance has another amount, or has been reversed.")
    if remittance.bank_transactions.exists():
        raise Refusal("That remittance is matched to another bank line.")
    return remittance


def _reverse(
    actor: Member, line: BankTransaction, remittance: Remittance, day: date, today: date
) -> Remittance:
    if not reversible_by(line).filter(pk=remittance.pk).exists():
        raise Refusal("That remittance does not fit this reversal, or is matched to another.")
    if not remittance.reversed_on:
        day = max(day, remittance.received_on, last_freed_on(remittance) or day)
        reverse_remittance(actor=actor, remittance_id=remittance.pk, reversed_on=day, today=today)
    return remittance
