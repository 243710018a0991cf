"""How each client's time is put into lines, for all clients at once."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

from invoicing.defaults.queries import roundings_for
from invoicing.invoices.models import Invoice
from invoicing.rules.grouping import Grouping
from invoicing.rules.rounding import EXACT, Rounding
from invup.models import Firm
from rates.book import RateBook
from rates.models import Project
from rates.units import DayRounding


class Habits(NamedTuple):
    client_id: int | None
    grouping: Grouping
    rounding: Rounding
    rounds_days: bool = False

    @property
    def rounds_each_entry(self) -> bool:
        return bool(self.rounding.step) and self.rounding.per == "entry"


def habits_of(firm: Firm, moved: Mapping[int, int | None], book: RateBook | None = None) -> dict[int, Habits]:
    """By project. Those that are `moved` count as their new client's."""
    projects = Project.objects.filter(firm=firm).values_list("id", "client", "day_rounding")
    client_of = {pk: client_id for pk, client_id, _ in projects} | dict(moved)
    days = {pk: day_rounding for pk, _, day_rounding in projects}
    days |= {pk: facts.days.day_rounding for pk, facts in book.projects.items()} if book else {}
    client_ids = {pk for pk in client_of.values() if pk}
    groupings, roundings = last_groupings(firm.pk, client_ids), roundings_for(firm, client_ids)
    internal = Habits(None, Grouping.PROJECT, EXACT)
    return {
        project_id: Habits(pk, groupings[pk], roundings[pk], days[project_id] != DayRounding.EXACT)
        if pk
        else internal
        for project_id, pk in client_of.items()
    }


def last_groupings(firm_id: int, client_ids: Collection[int]) -> dict[int, Grouping]:
    used = Invoice.objects.filter(firm=firm_id, client__any=client_ids).exclude(grouping="")
    last = dict(used.order_by("client_id", "-id").distinct("client_id").values_list("client_id", "grouping"))
    return {pk: Grouping(last.get(pk, Grouping.PROJECT)) for pk in client_ids}
