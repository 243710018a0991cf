from collections.abc import Sequence
from datetime import date
from typing import Literal

from ninja import Query
from pydantic import Field

from invup.api.auth import ApiRequest
from invup.api.fields import UNSET, Figure, amount, figure
from invup.api.routing import Routes
from invup.api.schemas import Listing, Shown
from invup.db.validation import check_date_order
from invup.models import Member
from invup.money import Money
from invup.roles import Permission
from reports.profitability.fees import FixedFee, fixed_fees
from reports.profitability.queries import Row, profitability, project_ids
from reports.summary.queries import Line, breakdown
from reports.tabs.groups import By
from timeentries.api.entries import EntryQuery
from timeentries.filtering.filters import EntryFilter

routes = Routes("Reports")

_ONLY_WHEN_GROUPED = "Only when grouped by it. Null for what has none."


class ReportQuery(EntryQuery):
    def entry_filter(self) -> EntryFilter:
        check_date_order(self.date_from, self.date_to)
        return super().entry_filter()

    @property
    def window(self) -> slice:
        return slice(self.offset, self.offset + self.limit)


class ProfitabilityQuery(ReportQuery):
    by: Literal["project", "client", "member", "service"] = "project"
    basis: Literal["worked", "billed"] = Field(
        "worked", description="With `billed`, revenue is what the documents dated in the period billed."
    )


class SummaryQuery(ReportQuery):
    by: By = By.PROJECT
    then: By = UNSET


class ShownAmount(Shown):
    amount: Figure
    currency: str


class ShownFixedFee(Shown):
    """Over the project's whole life so far."""

    fee: ShownAmount
    completed: ShownAmount
    seconds: int
    time_value: list[ShownAmount]
    time_cost: ShownAmount


class ShownMargin(Shown):
    project_id: int = Field(UNSET, description="Unless `by` asks for another grouping.")
    client_id: int | None = Field(UNSET, description=_ONLY_WHEN_GROUPED)
    member_id: int | None = Field(UNSET, description=_ONLY_WHEN_GROUPED)
    service_id: int | None = Field(UNSET, description=_ONLY_WHEN_GROUPED)
    name: str
    seconds: int
    currency: str = Field(description="The firm's home currency.")
    revenue: Figure
    unconverted_revenue: list[ShownAmount] = Field(
        description="It has no exchange rate, and is not in `revenue`."
    )
    cost: Figure
    expenses: Figure
    unconverted_expenses: list[ShownAmount] = Field(
        description="They have no exchange rate, and are not in `expenses`."
    )
    margin: Figure | None = Field(description="Null when some revenue or expense is not converted.")
    margin_percent: Figure | None = Field(description="Null when there is no margin or no revenue.")
    unknown_cost_entries: int
    effective_rate: Figure | None = Field(description="Revenue for each hour worked.")
    fixed_fee: ShownFixedFee = Field(UNSET, description="Only in the row of a fixed-fee project.")


class ShownGroup(Shown):
    key: int | date | None = Field(description="An id, a period's first day, or null for time that has none.")
    name: str
    entries: int
    seconds: int
    billable_seconds: int
    amounts: list[ShownAmount] = UNSET
    entries_without_rate: int = UNSET


class ShownOuterGroup(ShownGroup):
    groups: list[ShownGroup] = Field(description="The second level, with `then`.")


@routes.add("GET", "reports/profitability", Permission.SEE_COSTS)
def report_profitability(request: ApiRequest, query: Query[ProfitabilityQuery]) -> Listing[ShownMargin]:
    """Highest margin first. Expenses count unless a filter other than dates, client or project is given."""
    rows = profitability(request.member, query.entry_filter(), query.by, query.basis).rows
    shown, home = rows[query.window], request.member.firm.currency
    fees: dict[object, FixedFee] = {
        each.project.pk: each for each in fixed_fees(request.member, project_ids(shown, query.by))
    }
    items = [_margin(row, query.by, home, fees.get(row.group.key)) for row in shown]
    return Listing(items=items, count=len(rows))


@routes.add("GET", "reports/summary", Permission.LOG_TIME)
def report_summary(request: ApiRequest, query: Query[SummaryQuery]) -> Listing[ShownOuterGroup]:
    """Most hours first, or in the calendar's order. Staff get their own time."""
    actor = request.member
    lines = breakdown(actor, query.entry_filter(), query.by, query.then).lines
    items = [
        ShownOuterGroup.of(line, **_figures(actor, line), groups=[_group(actor, each) for each in line.lines])
        for line in lines[query.window]
    ]
    return Listing(items=items, count=len(lines))


def _margin(row: Row, by: str, home: str, fee: FixedFee | None) -> ShownMargin:
    group, figures = row
    return ShownMargin.of(
        figures,
        **{f"{by}_id": group.key},
        **{name: amount(getattr(figures, name), home) for name in ("revenue", "cost", "expenses")},
        name=group.name,
        currency=home,
        unconverted_revenue=_amounts(figures.unconverted_money),
        unconverted_expenses=_amounts(list(figures.unconverted_expenses)),
        margin=None if figures.margin is None else amount(figures.margin, home),
        margin_percent=figure(figures.margin_percent, 1),
        effective_rate=None if figures.effective_rate is None else amount(figures.effective_rate, home),
        **({"fixed_fee": _fixed_fee(fee)} if fee else {}),
    )


def _fixed_fee(own: FixedFee) -> ShownFixedFee:
    fee, completed, cost = _amounts([own.fee, own.completed, own.cost])
    return ShownFixedFee(
        fee=fee,
        completed=completed,
        seconds=own.time.seconds,
        time_value=_amounts(own.time.money),
        time_cost=cost,
    )


def _group(actor: Member, line: Line) -> ShownGroup:
    return ShownGroup.of(line, **_figures(actor, line))


def _figures(actor: Member, line: Line) -> dict[str, object]:
    group, figures, _ = line
    shown = {name: getattr(figures, name) for name in ("entries", "seconds", "billable_seconds")}
    if actor.can(Permission.SEE_OWN_RATES):
        shown |= {"amounts": _amounts(figures.money), "entries_without_rate": figures.without_rate}
    return {"key": group.key, "name": group.name, **shown}


def _amounts(amounts: Sequence[Money]) -> list[ShownAmount]:
    return [ShownAmount(amount=amount(each.amount, each.code), currency=each.code) for each in amounts]
