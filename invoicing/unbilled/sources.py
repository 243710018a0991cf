"""Where the lines of the next drafts come from. Every figure of unbilled work is a sum of these."""

from collections.abc import Callable, Iterable

from django.db.models.lookups import Exact

from invoicing.billing.expected import Expected
from invoicing.billing.summing import item_drafts, wizard_drafts
from invoicing.contracts.assignment import NO_CONTRACT
from invoicing.unbilled.contracts import contract_drafts
from invoicing.unbilled.question import Question
from invup.roles import Permission
from timeentries.filtering.filters import EntryFilter


def time_for_the_wizard(question: Question) -> Iterable[Expected]:
    entries = EntryFilter(date_to=question.through).apply(question.entries).filter(billable=True)
    if question.standings:
        entries = entries.filter(Exact(question.row_of_entry, NO_CONTRACT))
    return wizard_drafts(
        question.actor.firm,
        entries,
        apart=question.apart,
        dated_by=question.dated_by,
        by_member=question.by_member,
        by_entry=question.by_entry,
        moved=question.supposed.clients,
        book=question.book,
        with_waiting=question.with_waiting,
    )


def items_for_the_wizard(question: Question) -> Iterable[Expected]:
    items = (item for item in question.items[None] if item.date <= (question.through or item.date))
    return item_drafts(items, with_waiting=question.with_waiting)


# Each plans its lines with the code that bills them, in a number of queries that does not grow with clients.
SOURCES: tuple[Callable[[Question], Iterable[Expected]], ...] = (
    time_for_the_wizard,
    items_for_the_wizard,
    contract_drafts,
)


def expected_drafts(question: Question) -> list[Expected]:
    question.actor.require(Permission.INVOICE)
    return [draft for source in SOURCES for draft in source(question)]
