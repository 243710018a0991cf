"""Carries unsaved rate changes, in an address, to the page that knows what they would do to logged time."""

from collections.abc import Mapping, Sequence
from dataclasses import astuple, dataclass, field
from datetime import date
from decimal import Decimal
from itertools import chain
from typing import Any

from django.core import signing
from django.http import HttpResponse, HttpResponseRedirect

from invup.models import Firm
from rates.book import Grading, ProjectFacts, RateBook, RateRow
from rates.chain import Scope
from rates.editing.changes import DeleteRow, RateChange, SaveRow, SetRate, rows_after
from rates.units import DayTerms

# What servers take of an address, with room to spare.
_MAX_TOKEN = 7000


@dataclass(frozen=True)
class Proposal:
    changes: Sequence[RateChange] = ()
    # Services that would become billable, or stop being so.
    billable: Mapping[int, bool] = field(default_factory=dict)
    precedence: str | None = None
    # Projects that would start or stop using services.
    uses_services: Mapping[int, bool] = field(default_factory=dict)
    # Projects that would go to another client, or to none.
    clients: Mapping[int, int | None] = field(default_factory=dict)
    # Members whose grades would change, each with all of the grades that they would then have.
    gradings: Mapping[int, Sequence[Grading]] = field(default_factory=dict)
    # Projects that would count or round differently, and the firm's new length of a day.
    day_terms: Mapping[int, DayTerms] = field(default_factory=dict)
    day_seconds: int | None = None
    # Projects that would bill in another currency.
    currencies: Mapping[int, str] = field(default_factory=dict)

    def applied_to(self, book: RateBook) -> RateBook:
        non_billable = {
            pk for pk in (*book.non_billable_service_ids, *self.billable) if not self.billable.get(pk)
        }
        projects = {
            pk: ProjectFacts(
                self.clients.get(pk, client_id),
                self.uses_services.get(pk, uses_services),
                self.day_terms.get(pk, days),
            )
            for pk, (client_id, uses_services, days) in book.projects.items()
        }
        return RateBook(
            rows=rows_after(book.rows, self.changes),
            projects=projects,
            non_billable_service_ids=non_billable,
            precedence=self.precedence or book.precedence,
            home_currency=book.home_currency,
            day_seconds=self.day_seconds or book.day_seconds,
            gradings=[
                *(each for each in book.gradings if each.member_id not in self.gradings),
                *chain.from_iterable(self.gradings.values()),
            ],
        )


def effect_url(firm: Firm, proposal: Proposal) -> str:
    gradings = {
        pk: [(each.effective_from and str(each.effective_from), each.grade_id) for each in own]
        for pk, own in proposal.gradings.items()
    }
    parts = [[_packed(change) for change in proposal.changes], list(proposal.billable.items()), gradings]
    return firm.url("rerating:effect", proposal=signing.dumps(parts, salt=_salt(firm), compress=True))


def show_effect(firm: Firm, proposal: Proposal) -> HttpResponse:
    """The answer to a form that posts itself with `effect`."""
    if not (proposal.changes or proposal.billable or proposal.gradings):
        return HttpResponse()
    if len(url := effect_url(firm, proposal)) > _MAX_TOKEN:
        return HttpResponse("These are too many changes to preview at once.")
    return HttpResponseRedirect(url, status=303)


def read_proposal(firm: Firm, token: str) -> Proposal:
    """Raises BadSignature for what `effect_url` did not write for this firm."""
    changes, billable, graded = signing.loads(token, salt=_salt(firm))
    gradings = {
        int(pk): [Grading(int(pk), _day(first), grade_id) for first, grade_id in own]
        for pk, own in graded.items()
    }
    return Proposal([_unpacked(change) for change in changes], dict(billable), gradings=gradings)


def _salt(firm: Firm) -> str:
    return f"rate and grade proposal {firm.pk}"


def _packed(change: RateChange) -> list[Any]:
    values = change.row if isinstance(change, SaveRow) else astuple(change)
    plain = (str(value) if isinstance(value, Decimal | date) else value for value in values)
    return [type(change).__name__, *plain]


def _unpacked(packed: list[Any]) -> RateChange:
    match packed:
        case ["SetRate", scope, currency, kind, rate, *days, unit]:
            starting, through = map(_day, days)
            return SetRate(Scope(*scope), currency, kind, rate and Decimal(rate), starting, through, unit)
        case ["SaveRow", pk, scope, currency, bill, cost, first, last, unit]:
            rates = bill and Decimal(bill), cost and Decimal(cost)
            return SaveRow(RateRow(pk, Scope(*scope), currency, *rates, _day(first), _day(last), unit))
        case _:
            return DeleteRow(packed[1])


def _day(text: str | None) -> date | None:
    return date.fromisoformat(text) if text else None
