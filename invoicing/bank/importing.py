from dataclasses import dataclass
from datetime import datetime

from django.db import transaction

from invoicing.bank import overlap
from invoicing.bank.models import SHORT_LENGTH, TEXT_LENGTH, BankTransaction, Kind
from invoicing.bank.queries import lock_bank, transactions_of
from invoicing.bank.reader.files import read_file
from invoicing.bank.reader.movements import Movement
from invup.audit.models import Area
from invup.audit.services import record
from invup.models import Member
from invup.money import Money, round_money, sum_by_currency
from invup.roles import Permission
from invup.text import formats
from invup.text.strings import count_of
from timeentries.imports.reader.decoding import visible
from timeentries.imports.reader.questions import Interview


@dataclass(frozen=True)
class Imported:
    # The file's incoming payments, which leaves out the firm's own transfers that came back.
    credits: int
    totals: list[Money]
    created: int
    # New lines of the other two kinds.
    returned: int
    reversals: int
    notes: list[str]

    @property
    def skipped(self) -> int:
        return self.credits - self.created

    def __str__(self) -> str:
        said = ["The file has no incoming payments."]
        if self.credits:
            totals = " and ".join(map(formats.money, self.totals))
            known = f", {self.skipped:,} imported before" if self.skipped else ""
            said = [
                f"The file has {count_of(self.credits, 'payment')} of {totals}: {self.created:,} new{known}."
            ]
        if self.returned:
            said.append(f"Set aside: {count_of(self.returned, 'transfer')} of your own that came back.")
        if self.reversals:
            said.append(f"The bank took back {count_of(self.reversals, 'payment')}.")
        return " ".join(said)


@transaction.atomic
def import_statement(
    *,
    actor: Member,
    content: bytes,
    file_name: str,
    interview: Interview,
    now: datetime,
    dry_run: bool = False,
) -> Imported:
    """Keeps what came in, and what the bank took back, for matching. It raises `Unanswered` if in doubt."""
    actor.require(Permission.INVOICE)
    reading = read_file(content, interview, actor.firm.currency)
    file_name = visible(file_name.encode(errors="replace").decode())[:SHORT_LENGTH]
    lines = [
        _line(each, firm_id=actor.firm_id, format=reading.format, file_name=file_name, imported_at=now)
        for each in reading.movements
        if each.amount > 0 or (each.amount and each.undoes)
    ]
    lock_bank(actor)
    stored = transactions_of(actor).filter(booked_on__in={line.booked_on for line in lines})
    found = overlap.compare(lines, stored)
    kinds = [line.kind for line in found.new]
    payments = [Money(round_money(each.amount, each.currency), each.currency) for each in reading.payments]
    imported = Imported(
        credits=len(payments),
        totals=sum_by_currency(payments),
        created=kinds.count(Kind.PAYMENT),
        returned=kinds.count(Kind.RETURNED),
        reversals=kinds.count(Kind.REVERSAL),
        notes=reading.notes
        + [f"The {each} is set aside, as this file has its parts." for each in found.itemised],
    )
    if found.new and not dry_run:
        BankTransaction.objects.bulk_create(found.new, batch_size=2000)
        stored.filter(pk__in=[each.pk for each in found.itemised]).update(is_set_aside=True)
        record(actor, Area.INVOICE, f"Imported the bank statement {file_name}. {imported}", actor.firm)
    return imported


def _line(movement: Movement, **source: object) -> BankTransaction:
    kind = Kind.PAYMENT if movement.is_payment else Kind.RETURNED if movement.amount > 0 else Kind.REVERSAL
    names = ("account", "party", "party_account", "reference", "end_to_end", "bank_id")
    return BankTransaction(
        kind=kind,
        booked_on=movement.day,
        amount=abs(movement.amount),
        currency=movement.currency,
        text=visible(movement.text)[:TEXT_LENGTH],
        batch_total=movement.batch_total and abs(movement.batch_total),
        is_set_aside=kind == Kind.RETURNED,
        **{name: visible(getattr(movement, name))[:SHORT_LENGTH] for name in names},
        **source,
    )
