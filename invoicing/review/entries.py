"""Services that review one entry of a draft. The entry itself keeps what was worked and written."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from decimal import Decimal

from django.db import transaction

from invoicing.billing.days import DayRounder
from invoicing.invoices.approval import mark_reviewed, settle_for
from invoicing.invoices.drafts import narrow_period
from invoicing.invoices.links import release_links
from invoicing.invoices.models import Invoice, Line, Link
from invoicing.invoices.queries import links_of
from invoicing.invoices.stored_totals import check_size, update_totals
from invoicing.review.access import Part, part_of
from invoicing.review.minimums import charge_minimum, drop_unused_minimums, open_floor, top_up
from invoicing.review.replanning import Plan, plans_for, rounding_of, time_on
from invoicing.rules.lines import Unit, lump
from invup.audit.models import Area
from invup.audit.services import record
from invup.db.finding import find
from invup.db.validation import cleaned
from invup.models import Member
from invup.money import MAX_RATE, ZERO
from invup.refusals import Forbidden, Invalid, Refusal, Unconfirmed
from invup.text import formats
from invup.text.durations import format_duration
from rates.chain import Source
from timeentries.models import DESCRIPTION_LENGTH, MAX_SECONDS

_COVERED = "A retainer's fee covers this time, so only its wording can change."


def link_in(part: Part, entry_id: int) -> Link:
    link = find(part.links.select_related("entry", "line"), entry=entry_id)
    link.line.invoice = part.invoice
    return link


def is_covered(link: Link) -> bool:
    return bool(link.line.pool_id and link.entry and link.covered_seconds == link.entry.billed_time)


@transaction.atomic
def review_entry(
    *,
    actor: Member,
    invoice_id: int,
    entry_id: int,
    description: str | None = None,
    seconds: int | None = None,
    rate: Decimal | None = None,
    no_charge: bool | None = None,
    replace_figures: bool = False,
) -> Link:
    """Changes only what is given. `replace_figures` confirms overwriting figures typed on its line."""
    part = part_of(actor, invoice_id, lock=True)
    invoice, link = part.invoice, link_in(part, entry_id)
    if rate is not None and not part.shows_money:
        raise Forbidden("The firm hides rates from staff, so you cannot change one.")
    before, was_free = _in_words(link), link.is_no_charge
    _keep_drafted(link)
    if description is not None:
        _set_wording(link, description)
    changes_time = seconds is not None and seconds != link.seconds
    if seconds is not None and changes_time:
        _set_time(link, seconds)
    _set_price(link, rate, no_charge)
    changed = {label for label, value in _in_words(link).items() if value != before[label]}
    if not changed:
        return link_in(part, entry_id)
    if changed != {"wording"} and is_covered(link):
        raise Refusal(_COVERED)

    workday = _workday_of(link) if changes_time or was_free != link.is_no_charge else []
    with _lines_following(invoice, [link, *workday], replace_figures):
        link.save()
        _round_workday(invoice, workday)
    link.refresh_from_db(fields=["seconds"])
    changes = {label: (before[label], value) for label, value in _in_words(link).items() if label in changed}
    record(actor, Area.INVOICE, f"Changed the {', '.join(changes)} of {_name(link)}", invoice, changes)
    _add_up(actor, invoice)
    return link


@transaction.atomic
def hold_entry(*, actor: Member, invoice_id: int, entry_id: int, replace_figures: bool = False) -> None:
    """Takes it off the draft, for a later invoice to bill as it was worked and written."""
    part = part_of(actor, invoice_id, lock=True)
    invoice, link = part.invoice, link_in(part, entry_id)
    if is_covered(link):
        raise Refusal(_COVERED)
    rest = [each for each in _workday_of(link) if each.pk != link.pk]
    with _lines_following(invoice, [link, *rest], replace_figures):
        own = Link.objects.filter(firm=actor.firm, pk=link.pk)
        release_links(actor.firm, own, unlock=False)
        own.delete()
        _round_workday(invoice, rest, is_write_down=False)
    record(actor, Area.INVOICE, f"Held {_name(link)} for a later invoice", invoice)
    narrow_period(invoice)
    _add_up(actor, invoice)


def _add_up(actor: Member, invoice: Invoice) -> None:
    update_totals(invoice)
    # Nobody needs telling that their own change withdrew their approval.
    settle_for(invoice, [actor])


def _keep_drafted(link: Link) -> None:
    if link.drafted_seconds is None:
        link.drafted_seconds, link.drafted_rate, link.drafted_source = link.seconds, link.rate, link.source


def _set_wording(link: Link, description: str) -> None:
    link.description = cleaned(Link, {"description": description})["description"]
    if len(link.description) > DESCRIPTION_LENGTH:
        raise Invalid(f"Keep it to {formats.number(DESCRIPTION_LENGTH)} characters.", field="description")


def _set_time(link: Link, seconds: int) -> None:
    most = max(MAX_SECONDS, link.drafted_seconds or 0)
    if not 0 <= seconds <= most:
        raise Invalid(f"Bill from 0 to {format_duration(most)} h. For minutes, write 45m.", field="seconds")
    link.reviewed_seconds, link.seconds = seconds, rounding_of(link.line).of_entry(seconds, link.billed_rate)


def _set_price(link: Link, rate: Decimal | None, no_charge: bool | None) -> None:
    if rate is not None:
        rate = cleaned(Link, {"rate": rate})["rate"]
        if not 0 <= rate <= MAX_RATE:
            raise Invalid(f"A rate is from 0 to {formats.number(MAX_RATE)}.", field="rate")
    if no_charge:
        link.rate, link.source = ZERO, Source.NON_BILLABLE
    elif rate not in (None, link.rate) or (no_charge is False and link.is_no_charge):
        link.rate = (link.drafted_rate or ZERO) if rate is None else rate
        as_drafted = link.rate == link.drafted_rate and link.drafted_source != Source.NON_BILLABLE
        link.source = link.drafted_source if as_drafted else Source.REVIEWED


def _workday_of(link: Link) -> list[Link]:
    """The links that share one rounding to days with this one, itself included."""
    if not (link.day_seconds and link.entry):
        return []
    same = links_of(link.line.invoice).filter(
        entry__member=link.entry.member_id,
        entry__project=link.entry.project_id,
        date=link.date,
        day_seconds=link.day_seconds,
        is_rebill=link.is_rebill,
    )
    return list(same)


def _round_workday(invoice: Invoice, workday: Sequence[Link], *, is_write_down: bool = True) -> None:
    if not workday:
        return
    ids = [link.pk for link in workday]
    charged = links_of(invoice).filter(pk__in=ids).exclude(source=Source.NON_BILLABLE)
    links = {link.entry_id: link for link in charged.select_related("entry")}
    time = [
        each._replace(seconds=_before_rounding(links[each.id]))
        for own in time_on(charged).by_line.values()
        for each in own
    ]
    for each in DayRounder(invoice.firm, ignoring=ids).rounded(sorted(time)):
        if (link := links[each.id]).seconds != each.seconds:
            _keep_drafted(link)
            if not is_write_down and link.drafted_seconds == link.seconds:
                link.drafted_seconds = each.seconds
            link.seconds = each.seconds
            link.save()


def _before_rounding(link: Link) -> int:
    assert link.entry is not None
    whole = link.entry.billed_time - link.covered_seconds
    return whole if link.reviewed_seconds is None else link.reviewed_seconds


@contextmanager
def _lines_following(invoice: Invoice, links: Sequence[Link], replace_figures: bool) -> Iterator[None]:
    """Moves each line from what its links came to before the block to what they come to after it.

    The first link is the one that is being reviewed.
    """
    line_ids, floor = {link.line_id for link in links}, open_floor(invoice, links[0])
    time = time_on(links_of(invoice))
    before = plans_for(invoice, line_ids, time)
    # A task that is short already had its minimum taken off the draft by hand.
    floor = None if floor and top_up(invoice, floor, time.by_line) else floor
    yield
    time = time_on(links_of(invoice))
    if floor and top_up(invoice, floor, time.by_line):
        before.setdefault(charge_minimum(floor, links[0].line).pk, Plan(lump(ZERO), None))
    drop_unused_minimums(invoice, time.by_line)
    after = plans_for(invoice, line_ids, time)
    for line in invoice.lines.filter(pk__any=list(before)):
        _follow(line, before[line.pk], after.get(line.pk), replace_figures)
    mark_reviewed(invoice)


def _follow(line: Line, was: Plan, now: Plan | None, replace_figures: bool) -> None:
    is_typed = line.amount != was.figures.amount
    moves = now is None or now.figures.amount != was.figures.amount
    if is_typed and moves and not replace_figures:
        raise Unconfirmed(
            "A line's amount is not what its entries come to, as when it was typed by hand. "
            "This change works it out from the entries again.",
            field="replace_figures",
        )
    if now is None:
        line.delete()
        return
    if moves or (now.figures != was.figures and not is_typed):
        check_size(now.figures.amount)
        # A contract can bill time as one piece although it is all at one rate.
        is_piece = line.unit == Unit.PIECE and was.figures.unit != Unit.PIECE and line.invoice.runs.exists()
        figures = lump(now.figures.amount) if is_piece else now.figures
        line.quantity, line.unit, line.unit_price, line.amount = figures
        line.conversion = now.conversion
    line.name = dict(zip(was.names, now.names, strict=False)).get(line.name, line.name)
    line.save()


def _in_words(link: Link) -> dict[str, str]:
    rate = "No charge" if link.is_no_charge else formats.price(link.rate, link.currency)
    return {"wording": link.description, "billed time": format_duration(link.seconds), "rate": rate}


def _name(link: Link) -> str:
    return f"{link.member_name}'s entry of {formats.day(link.date)} on {link.line.invoice}"
