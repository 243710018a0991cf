from collections.abc import Collection

from django.db.models import Q

from invup.audit.models import Area
from invup.audit.services import record
from invup.models import Member
from invup.text.strings import count_of
from rates.book import Work
from rates.queries import load_rate_book
from rates.units import RateUnit
from timeentries.models import UNBILLED, Entry
from timeentries.rerating.preview import Price
from timeentries.rerating.services import write_prices
from timeentries.valuation import charged_rate


def lock_invoiced_time(actor: Member, project_ids: Collection[int] | None) -> None:
    """Where it has no lock, at today's rate. With no projects named, on those that have the firm's day."""
    firm = actor.firm
    on_firms_day = Q(project__rate_unit=RateUnit.DAY, project__day_seconds=None)
    entries = Entry.objects.filter(~UNBILLED, firm=firm, locked_rate=None).order_by("id")
    entries = entries.filter(on_firms_day if project_ids is None else Q(project__any=project_ids))
    rows = list(entries.select_for_update(of=["self"], no_key=True).values_list("id", *Work._fields))
    if not rows:
        return
    book, prices = load_rate_book(firm, project_ids=project_ids), []
    for pk, *values in rows:
        rate, source = book.bill_rate(work := Work(*values))
        prices.append((pk, Price(charged_rate(True, rate), work.currency, source, locked=True)))
    write_prices(firm, prices)
    locked = count_of(len(rows), "invoiced entry", "invoiced entries")
    record(actor, Area.LOCK, f"Locked the rate of {locked}, before a change in how days are counted", firm)
