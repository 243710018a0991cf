"""Raises several bill rates as one action, and undoes that."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import asdict
from decimal import Decimal

from django.db import transaction
from django.db.models import Prefetch, QuerySet

from invup.audit.models import Area
from invup.audit.services import Changes, record
from invup.db.finding import find
from invup.firm_admin.services import lock_firm
from invup.models import Member
from invup.money import MAX_RATE, decimal_places, trim
from invup.refusals import Invalid, Refusal
from invup.roles import Permission
from invup.text import formats
from invup.text.hashes import hash_of
from rates.chain import PARTS
from rates.editing.changes import DeleteRow, RateChange, SaveRow
from rates.editing.rises import Raised, Rise, obstacle_to, raised
from rates.editing.services import apply_changes
from rates.models import RaisedRate, Rate, RateRise
from rates.queries import load_rate_book


def rises_of(actor: Member) -> QuerySet[RateRise]:
    """The latest first."""
    actor.require(Permission.SET_RATES)
    rows = RaisedRate.objects.filter(firm=actor.firm).select_related(*(f"rate__{part}" for part in PARTS))
    rises = RateRise.objects.filter(firm=actor.firm).order_by("-id")
    return rises.prefetch_related(Prefetch("raised_rates", rows.order_by("id")))


def plan_rise(actor: Member, rate_ids: Collection[int], rise: Rise) -> list[Raised]:
    actor.require(Permission.SET_RATES)
    rise.check()
    rates = list(Rate.objects.filter(firm=actor.firm, pk__any=rate_ids).select_related(*PARTS).order_by("id"))
    if not rates or len(rates) < len(set(rate_ids)):
        raise Invalid("Choose at least one rate, and only rates of this firm.", field="rate_ids")
    if rise.amount and len({rate.currency for rate in rates}) > 1:
        raise Invalid(
            "An amount fits one currency. Choose rates of one currency, or use a percentage.", field="amount"
        )
    if rise.amount and len({rate.unit for rate in rates}) > 1:
        raise Invalid(
            "An amount fits one unit. Choose hourly or daily rates, or use a percentage.", field="amount"
        )
    book, planned = load_rate_book(actor.firm), []
    for rate in rates:
        if obstacle := obstacle_to(book, rate.row, rise.effective_from):
            raise Refusal(
                f"The {rate.title} cannot be raised. {obstacle} Leave it out, or choose another day."
            )
        planned.append(each := raised(book, rate.row, rise))
        if not 0 <= each.new_rate <= MAX_RATE:
            limits = f"A rate is from 0 to {formats.number(MAX_RATE)}."
            raise Invalid(f"The {rate.title} would become {formats.number(each.new_rate)}. {limits}")
    return planned


def fingerprint_of(planned: Sequence[Raised]) -> str:
    return hash_of(repr([(each.row, each.change) for each in planned]))


@transaction.atomic
def raise_rates(
    *, actor: Member, rate_ids: Collection[int], rise: Rise, shown: str | None = None
) -> RateRise:
    """`shown` is the `fingerprint_of` the plan that the user saw."""
    actor.require(Permission.SET_RATES)
    lock_firm(actor.firm_id)
    planned = plan_rise(actor, rate_ids, rise)
    if shown is not None and shown != fingerprint_of(planned):
        raise Refusal("Nothing was saved, as these are not the rates that you were shown. Check them again.")
    changing = [(each, each.change) for each in planned if each.change]
    if not changing:
        raise Refusal("No rate would change. Enter a larger rise, or a smaller step.")
    apply_changes(actor=actor, changes=[change for _, change in changing], audited=False)

    saved = RateRise.objects.create(firm=actor.firm, **asdict(rise))
    of_the_day = Rate.objects.filter(firm=actor.firm, effective_from=rise.effective_from)
    by_row = {rate.row._replace(id=0): rate for rate in of_the_day.select_related(*PARTS)}
    rows = RaisedRate.objects.bulk_create(
        RaisedRate(
            firm=actor.firm,
            rise=saved,
            rate=by_row[change.row._replace(id=0)],
            old_rate=each.old_rate,
            new_rate=each.new_rate,
        )
        for each, change in changing
    )
    changes = _listed((each.rate, each.old_rate, each.new_rate) for each in rows)
    record(actor, Area.RATE, f"Raised rates by {saved}", saved, changes)
    return saved


def changes_undoing(rise: RateRise) -> list[RateChange]:
    """A cost rate that shares a row with a raised rate stays."""
    rows = [each.rate.row for each in rise.raised_rates.all()]
    return [
        DeleteRow(row.id) if row.cost_rate is None else SaveRow(row._replace(bill_rate=None)) for row in rows
    ]


def check_untouched(rise: RateRise) -> None:
    """Undoing a rise must not undo, or leave stranded, what was done to its rates since."""
    rows = list(rise.raised_rates.all())
    for each in rows:
        if (each.rate.bill_rate, each.rate.effective_from) != (each.new_rate, rise.effective_from):
            raise Refusal(
                f"The {each.rate.title} was edited after this rise. Change it back or delete it first."
            )
    new_rates = {(each.rate.scope, each.rate.currency, each.rate.unit, each.new_rate) for each in rows}
    later = RaisedRate.objects.filter(
        firm=rise.firm_id, rise__gt=rise.pk, rise__effective_from__gt=rise.effective_from
    )
    for each in later.select_related("rate", "rise").order_by("-rise"):
        if (each.rate.scope, each.rate.currency, each.rate.unit, each.old_rate) in new_rates:
            raise Refusal(f"The rise of {each.rise} builds on this one. Take that back first.")


@transaction.atomic
def undo_rise(*, actor: Member, rise_id: int) -> None:
    """This app cannot see time, so the caller makes sure that none is locked at the rise's rates."""
    actor.require(Permission.SET_RATES)
    lock_firm(actor.firm_id)
    rise = find(rises_of(actor), pk=rise_id)
    check_untouched(rise)
    changes = _listed((each.rate, each.new_rate, each.old_rate) for each in rise.raised_rates.all())
    apply_changes(actor=actor, changes=changes_undoing(rise), audited=False)
    record(actor, Area.RATE, f"Took back the rise of {rise}", rise, changes)
    rise.delete()


def _listed(moves: Iterable[tuple[Rate, Decimal, Decimal]]) -> Changes:
    changes: Changes = {}
    for rate, before, after in moves:
        places = decimal_places(rate.currency)
        # Two projects can have one name.
        label = f"{rate.title}, no. {rate.pk}" if rate.title in changes else rate.title
        changes[label] = (trim(before, places), trim(after, places))
    return changes
