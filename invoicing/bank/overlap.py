"""Which lines of a statement Invup already has.

Only lines of one day, kind and amount can be the same. Each stored line answers for at most one line of the
file, so two equal payments stay two however often they are uploaded.
"""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from decimal import Decimal
from functools import lru_cache
from typing import Any

from invoicing.bank.models import BankTransaction
from invoicing.bank.words import name_pieces


@dataclass
class Overlap:
    new: list[BankTransaction] = field(default_factory=list)
    # Stored batches that nobody has recorded, and whose parts have now come.
    itemised: list[BankTransaction] = field(default_factory=list)


def compare(lines: list[BankTransaction], stored: Iterable[BankTransaction]) -> Overlap:
    unclaimed: dict[Any, list[BankTransaction]] = defaultdict(list)
    for old in stored:
        unclaimed[_key(old, old.amount)].append(old)
    # The surer test first, so that a vague line cannot take the place of an exact one.
    for is_same in (_is_same_in_one_format, _is_same_across_formats):
        left = []
        for line in lines:
            others = unclaimed[_key(line, line.amount)]
            at = next((at for at, old in enumerate(others) if is_same(line, old)), None)
            if at is None:
                left.append(line)
            else:
                del others[at]
        lines = left
    return _without_batches(lines, [old for others in unclaimed.values() for old in others])


def _key(line: BankTransaction, amount: Decimal | None) -> tuple[Any, ...]:
    # One format may mark a transfer as returned where another does not.
    return line.booked_on, line.is_reversal, line.currency, amount


def _is_same_in_one_format(line: BankTransaction, old: BankTransaction) -> bool:
    if line.format != old.format or _differ(line.bank_id, old.bank_id):
        return False
    if _differ(_ascii(line.account), _ascii(old.account)):
        return False
    # A balance, or a short id such as a line's number, can come twice.
    if len(line.bank_id) > 8 and line.bank_id == old.bank_id and line.format != "CSV":
        return _may_be_one_payer(line, old)
    return _wording(line) == _wording(old)


def _is_same_across_formats(line: BankTransaction, old: BankTransaction) -> bool:
    """Each format has its own ids and wording, so the lines are the same unless something says otherwise."""
    return (
        line.format != old.format
        and _may_be_one_account(line.account, old.account)
        and not _differ(line.end_to_end, old.end_to_end)
        and _may_be_one_payer(line, old)
    )


def _may_be_one_payer(line: BankTransaction, old: BankTransaction) -> bool:
    if line.party_account and old.party_account:
        return _may_be_one_account(line.party_account, old.party_account)
    words = [set(name_pieces(f"{each.party} {each.text}")) for each in (line, old)]
    names = [set(name_pieces(each.party)) for each in (line, old)]
    return not all(names) or bool(names[0] & words[1] or names[1] & words[0])


def _may_be_one_account(one: str, other: str) -> bool:
    """An IBAN holds the older account number, of which some files show only the end."""
    shorter, longer = sorted((re.sub(r"\D", "", each) for each in (one, other)), key=len)
    return shorter[-4:] in longer[-6:]


def _without_batches(lines: list[BankTransaction], stored: list[BankTransaction]) -> Overlap:
    """A camt.053 may show only a batch's total, and the camt.054 its parts."""
    overlap = Overlap()
    totals, parts = defaultdict(list), defaultdict(list)
    for old in stored:
        if old.batch_total:
            parts[_key(old, old.batch_total)].append(old)
        elif not old.party:
            totals[_key(old, old.amount)].append(old)
    for line in lines:
        if line.batch_total:
            total = next((old for old in totals[_key(line, line.batch_total)] if _is_batch(line, old)), None)
            if total and total.remittance_id:
                continue
            if total and not total.is_set_aside and total not in overlap.itemised:
                overlap.itemised.append(total)
        elif not line.party and any(_is_batch(line, old) for old in parts[_key(line, line.amount)]):
            continue
        overlap.new.append(line)
    return overlap


def _is_batch(line: BankTransaction, old: BankTransaction) -> bool:
    return line.format != old.format and _may_be_one_account(line.account, old.account)


def _differ(one: str, other: str) -> bool:
    return bool(one and other and one != other)


def _wording(line: BankTransaction) -> str:
    return _ascii(f"{line.party} {line.party_account} {line.reference} {line.text} {line.end_to_end}")


@lru_cache(maxsize=10_000)
def _ascii(text: str) -> str:
    """Other letters depend on the encoding that the file was saved in."""
    return re.sub(r"[^a-z0-9]", "", text.lower()) or text.strip()
