"""Which payment a bank's reversal takes back."""

from collections.abc import Iterable
from datetime import timedelta
from typing import NamedTuple

from django.db.models import Q, QuerySet

from invoicing.bank import words
from invoicing.bank.models import BankTransaction, Kind
from invoicing.bank.queries import transactions_of
from invoicing.payments.models import Remittance
from invup.models import Member
from invup.text import formats

# A direct debit that was not authorised can be taken back for 13 months.
_LONGEST_WAIT = timedelta(400)


class Original(NamedTuple):
    line: BankTransaction | None
    remittance: Remittance | None
    reason: str


def reversible_by(reversal: BankTransaction) -> QuerySet[Remittance]:
    """The newest first. The bank may add its fee to what it takes back."""
    return (
        Remittance.objects.filter(
            firm=reversal.firm_id,
            currency=reversal.currency,
            amount__gt=0,
            amount__lte=reversal.amount,
            received_on__gte=reversal.booked_on - _LONGEST_WAIT,
        )
        .exclude(bank_transactions__kind=Kind.REVERSAL)
        .select_related("client")
        .order_by("-received_on", "-id")
    )


def original_of(actor: Member, reversal: BankTransaction, taken: Iterable[Original]) -> Original | None:
    lines, remittances = ({each[at] for each in taken} for at in (0, 1))
    same_id = Q(end_to_end=reversal.end_to_end, amount__lte=reversal.amount) if reversal.end_to_end else Q()
    earlier = (
        transactions_of(actor)
        .filter(Q(amount=reversal.amount) | same_id, kind=Kind.PAYMENT, currency=reversal.currency)
        .filter(booked_on__range=(reversal.booked_on - _LONGEST_WAIT, reversal.booked_on), is_set_aside=False)
        .exclude(remittance__bank_transactions__kind=Kind.REVERSAL)
        .select_related("remittance")
    )
    ranked = [(_likeness(reversal, line), line) for line in earlier.reverse() if line not in lines]
    (rank, shared), line = max(ranked, key=lambda each: each[0][0], default=((0, ""), None))
    if line and rank:
        return Original(line, line.remittance, f"The {line} has the same {shared}.")
    typed_in = reversible_by(reversal).filter(
        amount=reversal.amount, received_on__lte=reversal.booked_on, bank_transactions=None, reversed_on=None
    )
    fitting = [each for each in typed_in if each not in remittances]
    said = words.name_key(f"{reversal.party} {reversal.text}")
    fitting = [each for each in fitting if words.name_key(each.client.name) in said] or fitting
    if len(fitting) != 1:
        return None
    return Original(
        None, fitting[0], f"The same amount was recorded for {formats.day(fitting[0].received_on)}."
    )


def _likeness(reversal: BankTransaction, line: BankTransaction) -> tuple[int, str]:
    if reversal.end_to_end and reversal.end_to_end == line.end_to_end:
        return 5, "transfer id"
    has_text = bool(line.text) and words.squeezed(line.text) in words.squeezed(reversal.text)
    if (reversal.party_account and reversal.party_account == line.party_account) or (
        reversal.party and words.name_key(reversal.party) == words.name_key(line.party)
    ):
        return (4, "amount, payer and text") if has_text else (3, "amount and payer")
    if has_text:
        return 2, "amount and text"
    return (0, "") if reversal.party and line.party else (1, "amount")
