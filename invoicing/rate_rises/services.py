from collections.abc import Iterator
from datetime import date
from typing import Any

from django.db import transaction

from invoicing.invoices.models import Link
from invup.db import advisory_locks
from invup.db.finding import find
from invup.firm_admin.services import lock_firm
from invup.firms.queries import members_of
from invup.models import Member
from invup.refusals import Refusal
from invup.roles import Permission
from rates.chain import Scope, Source
from rates.editing.rise_services import check_untouched, rises_of, undo_rise
from rates.models import RateRise
from rates.queries import load_rate_book
from timeentries.models import UNBILLED, Entry
from timeentries.rules.closed_periods import MEMBERS_TIME
from timeentries.timers.models import Timer

_WORK = ("member", "project__client", "project", "service")


@transaction.atomic
def take_back_rise(*, actor: Member, rise_id: int) -> None:
    actor.require(Permission.SET_RATES)
    lock_firm(actor.firm_id)
    rise = find(rises_of(actor), pk=rise_id)
    # Waits for time that is being logged or billed, either of which may lock it at the new rates.
    advisory_locks.acquire(MEMBERS_TIME, members_of(actor).values_list("id", flat=True))
    unbilled = Entry.objects.filter(UNBILLED, firm=actor.firm, date__gte=rise.effective_from)
    list(unbilled.order_by("id").select_for_update(no_key=True).values_list("id"))
    check_can_take_back(actor, rise)
    undo_rise(actor=actor, rise_id=rise_id)


def check_can_take_back(actor: Member, rise: RateRise) -> None:
    """`rise` is from `rises_of`."""
    check_untouched(rise)
    rates = {
        (each.rate.scope, each.rate.currency, each.new_rate): each.rate for each in rise.raised_rates.all()
    }
    book = load_rate_book(actor.firm, project_ids=[])
    for member_id, client_id, project_id, service_id, day, currency, price, source in _fixed_prices(rise):
        grading = book.grading_on(member_id, day)
        scope = Scope(member_id, client_id, project_id, service_id, grading.grade_id if grading else None)
        narrowed = scope.at(Source(source))
        rate = narrowed and rates.get((narrowed, currency, price))
        if rate and day <= (rate.effective_to or date.max):
            raise Refusal(
                f"Time is locked or invoiced at the new {rate.title}, so this rise cannot be taken back. "
                "Delete the drafts and unlock the time that use it, or set a new rate from a later day."
            )


def _fixed_prices(rise: RateRise) -> Iterator[tuple[Any, ...]]:
    """Invoices count too, as they bill time that is not locked under some policies and contracts."""
    raised = rise.raised_rates.all()
    prices, levels = {each.new_rate for each in raised}, {each.rate.level.value for each in raised}
    since = {"firm": rise.firm_id, "date__gte": rise.effective_from}
    for model in (Entry, Timer):
        locked = model.objects.filter(**since, locked_rate__in=prices, locked_source__in=levels)
        yield from locked.values_list(*_WORK, "date", "currency", "locked_rate", "locked_source").distinct()
    links = Link.objects.filter(**since, released=False, rate__in=prices, source__in=levels)
    work = (f"entry__{column}" for column in _WORK)
    yield from links.values_list(*work, "date", "currency", "rate", "source").distinct()
