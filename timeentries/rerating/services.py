from collections.abc import Sequence

from django.db import connection, transaction

from invup.audit.models import Area
from invup.audit.services import record
from invup.models import Firm, Member
from invup.money import day_seconds_of
from invup.refusals import Refusal
from invup.text import formats
from invup.text.strings import count_of
from timeentries.rerating.preview import Action, Preview, Price, Rerating, preview_rerating

_DONE = {Action.RERATE: "Re-rated", Action.UNLOCK: "Unlocked", Action.FILL_COSTS: "Filled in the cost of"}


@transaction.atomic
def rerate_entries(*, actor: Member, rerating: Rerating, fingerprint: str | None = None) -> Preview:
    """Allowed in approved weeks and closed periods. With a `fingerprint`, only if that preview holds."""
    preview = preview_rerating(actor, rerating, lock=True)
    if fingerprint is not None and fingerprint != preview.fingerprint:
        raise Refusal("Entries or rates have changed, so nothing was saved. Check the new preview.")
    if not preview.groups:
        raise Refusal("This would change no entry.")
    prices = [(pk, group.change.after) for group in preview.groups for pk in group.entry_ids]
    write_prices(actor.firm, prices, is_cost=rerating.action == Action.FILL_COSTS)
    changes = {
        f"{number}. {group.project}, {group.member}, {count_of(group.tally.entries, 'entry', 'entries')}": (
            _describe(group.change.before),
            _describe(group.change.after),
        )
        for number, group in enumerate(preview.groups, start=1)
    }
    record(actor, Area.LOCK, summary_of(rerating.action, preview), actor.firm, changes)
    return preview


def summary_of(action: Action, preview: Preview) -> str:
    money = ", ".join(formats.difference(shift.difference_money) for shift in preview.total.shifts)
    return f"{_DONE[action]} {count_of(preview.total.entries, 'entry', 'entries')}: {money} in hours × rate"


def write_prices(firm: Firm, prices: Sequence[tuple[int, Price]], *, is_cost: bool = False) -> None:
    """Each is for an entry whose row the caller has locked."""
    rows = [
        (pk, new.rate if new.locked or is_cost else None, str(new.source) if new.locked else "", new.currency)
        for pk, new in prices
    ]
    lengths = [day_seconds_of(rate) for _, rate, _, _ in rows]
    sets = (
        "cost_rate = new.rate"
        if is_cost
        else "locked_rate = new.rate, locked_source = new.source, currency = new.currency, "
        "locked_day_seconds = new.day_seconds"
    )
    with connection.cursor() as cursor:
        cursor.execute(
            f"""
            UPDATE timeentries_entry AS entry SET {sets}
            FROM unnest(%s::bigint[], %s::numeric[], %s::text[], %s::text[], %s::integer[])
                AS new (id, rate, source, currency, day_seconds)
            WHERE entry.firm_id = %s AND entry.id = new.id
            """,
            [*map(list, zip(*rows, strict=True)), lengths, firm.pk],
        )


def _describe(price: Price) -> str | None:
    if price.rate is None:
        return None
    rate = formats.price_in(price.rate, price.currency)
    return (
        f"{rate} ({price.source.label}, {'locked' if price.locked else 'unlocked'})" if price.source else rate
    )
