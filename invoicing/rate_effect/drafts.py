"""How the next drafts differ between two valuations."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import replace
from datetime import date
from decimal import Decimal

from invoicing.billing.expected import Expected
from invoicing.unbilled.question import Question
from invoicing.unbilled.sources import expected_drafts
from invup.models import Member
from rates.queries import projects_of
from timeentries.rerating.preview import Preview
from timeentries.rerating.value_change import Shift

# A client and a currency.
Account = tuple[int | None, str]


def shifts_between(
    before: Iterable[Expected], after: Iterable[Expected], also: Collection[Account] = ()
) -> list[Shift]:
    """By currency, the drafts of the clients whose amount changes, and `also` those named."""
    old, new = _amounts(before), _amounts(after)
    changed = {key for key in (*old, *new) if old[key] != new[key]} | set(also)

    def total(amounts: dict[Account, Decimal], code: str) -> Decimal:
        return sum((amounts[key] for key in changed if key[1] == code), Decimal(0))

    return [Shift(code, total(old, code), total(new, code)) for code in sorted({key[1] for key in changed})]


def _amounts(drafts: Iterable[Expected]) -> dict[Account, Decimal]:
    amounts: dict[Account, Decimal] = defaultdict(Decimal)
    for draft in drafts:
        amounts[draft.client_id, draft.currency] += draft.amount
    return amounts


def rerating_shifts(actor: Member, today: date, preview: Preview) -> list[Shift]:
    """What saving the preview would do to the next drafts."""
    return shifts_by_rerating(Question(actor, today), preview)


def shifts_by_rerating(question: Question, preview: Preview) -> list[Shift]:
    """From the rates and clients that the question supposes. Time without a client is on no draft."""
    projects = projects_of(question.actor).filter(
        pk__any={group.change.project_id for group in preview.groups}
    )
    clients = {question.supposed.clients.get(pk, own) for pk, own in projects.values_list("id", "client")} - {
        None
    }
    if not clients:
        return []
    before = replace(question, client_ids=clients, with_waiting=True)
    entry_ids = [pk for group in preview.groups for pk in group.entry_ids]
    after = replace(before, supposed=replace(question.supposed, rerated_ids=entry_ids))
    return shifts_between(expected_drafts(before), expected_drafts(after))
