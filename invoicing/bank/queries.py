from django.db import models
from django.db.models import Case, Exists, OuterRef, Q, QuerySet, Value, When

from invoicing.bank.models import BankTransaction, Kind
from invup.db import advisory_locks
from invup.models import Member
from invup.roles import Permission


class State(models.TextChoices):
    WAITING = "waiting", "To match"
    MATCHED = "matched", "Matched"
    SET_ASIDE = "set_aside", "Set aside"


def transactions_of(actor: Member) -> QuerySet[BankTransaction]:
    """Oldest first, each with its `state`. A payment whose remittance a person has reversed waits again."""
    actor.require(Permission.INVOICE)
    lines = BankTransaction.objects.filter(firm=actor.firm)
    reversed_by_bank = Exists(lines.filter(kind=Kind.REVERSAL, remittance=OuterRef("remittance")))
    state = Case(
        When(is_set_aside=True, then=Value(State.SET_ASIDE)),
        When(
            Q(remittance=None) | Q(remittance__reversed_on__isnull=False) & ~Q(reversed_by_bank),
            then=Value(State.WAITING),
        ),
        default=Value(State.MATCHED),
    )
    return lines.annotate(state=state).order_by("booked_on", "id")  # type: ignore[no-redef]


def transactions_in(actor: Member, state: str) -> QuerySet[BankTransaction]:
    return transactions_of(actor).filter(Q(state=state))


def lock_bank(actor: Member) -> None:
    """Imports and confirmations of one firm take turns."""
    advisory_locks.acquire("bank", [actor.firm_id])
