from collections.abc import Collection, Iterable
from datetime import date

from django.db.models import Max, Min, Q, QuerySet

from invup.models import Firm, Member
from invup.refusals import Refusal
from invup.roles import Permission
from invup.text import formats
from rates.exchange.converter import EURO, LIFETIME, Converter, Exchange, Quote
from rates.models import Client, ExchangeRate, Project


class NoExchangeRate(Refusal):
    def __init__(self, message: str, *, source: str) -> None:
        super().__init__(message)
        # The first currency that lacks one.
        self.source = source


def load_converter(firm: Firm, currencies: Iterable[str], first: date, last: date) -> Converter:
    """One query, for conversions among these currencies on any day from `first` to `last`."""
    codes = {EURO, *currencies}
    rows = ExchangeRate.objects.filter(
        firm=firm, base__in=codes, currency__in=codes, day__gt=first - LIFETIME, day__lte=last
    )
    return Converter(map(Quote._make, rows.values_list(*Quote._fields)))


def required_rates(firm: Firm, sources: Collection[str], target: str, day: date) -> dict[str, Exchange]:
    """The rate from each source, or else a refusal that names every currency that lacks one."""
    converter = load_converter(firm, [*sources, target], day, day)
    found = {source: rate for source in sources if (rate := converter.rate(source, target, day))}
    if missing := sorted(set(sources) - set(found)):
        reasons = " ".join(_why_not(firm, converter, source, target, day) for source in missing)
        raise NoExchangeRate(f"{reasons} Add a rate, or choose another date.", source=missing[0])
    return found


def _why_not(firm: Firm, converter: Converter, source: str, target: str, day: date) -> str:
    reason = f"There is no exchange rate from {source} to {target} for {formats.day(day)}"
    lacking = next(code for code in (source, target) if not converter.rate(code, EURO, day))
    usable = between(source, target) | between(lacking, EURO)
    latest = ExchangeRate.objects.filter(usable, firm=firm, day__lte=day).aggregate(day=Max("day"))["day"]
    if latest is None:
        return f"{reason}."
    return f"{reason}: the latest for {lacking}, of {formats.day(latest)}, is a week old or more."


def last_rate(firm: Firm, source: str, target: str, day: date) -> Exchange | None:
    """The latest up to that day, however old, or else the first after it."""
    days = set()
    for pair in (between(source, target), between(source, EURO), between(EURO, target)):
        found = ExchangeRate.objects.filter(pair, firm=firm).aggregate(
            latest=Max("day", filter=Q(day__lte=day)), first=Min("day")
        )
        days.add(found["latest"] or found["first"])
    for each in sorted(filter(None, days), key=lambda each: (each > day, abs(each - day))):
        if rate := load_converter(firm, [source, target], each, each).rate(source, target, each):
            return rate
    return None


def between(one: str, other: str) -> Q:
    return Q(base=one, currency=other) | Q(base=other, currency=one)


def exchange_rates_of(actor: Member, currency: str | None = None) -> QuerySet[ExchangeRate]:
    """The newest first."""
    actor.require(Permission.SEE_ALL_TIME)
    rates = ExchangeRate.objects.filter(firm=actor.firm).order_by("-day", "currency", "base")
    return rates.filter(Q(base=currency) | Q(currency=currency)) if currency else rates


def rates_in_use(actor: Member, day: date) -> list[tuple[str, Exchange | None]]:
    """Into the home currency, from each other one that a client or project has."""
    actor.require(Permission.SEE_ALL_TIME)
    firm = actor.firm
    clients, projects = (
        model.objects.filter(firm=firm, archived=False).values_list("currency", flat=True)
        for model in (Client, Project)
    )
    codes = sorted(set(clients.union(projects)) - {firm.currency})
    converter = load_converter(firm, [*codes, firm.currency], day, day)
    return [(code, converter.rate(code, firm.currency, day)) for code in codes]
