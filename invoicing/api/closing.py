from datetime import date, datetime

from ninja import Query
from pydantic import BaseModel, Field

from invoicing.closing import services
from invoicing.closing.checklist import checklist
from invoicing.closing.queries import closed_months, end_of_month
from invup.api.auth import ApiRequest
from invup.api.fields import Day, Text
from invup.api.routing import Routes
from invup.api.schemas import Body, Listing, Paging, Shown
from invup.db.finding import find
from invup.roles import Permission

routes = Routes("Closed months")

_ANY_DAY = "Any day of the month."


class ShownClosedMonth(Shown):
    id: int
    last_day: date = Field(description="Every day up to this one is closed.")
    closed_at: datetime
    closed_by_id: int


class ShownClosingStep(Shown):
    code: str
    title: str
    left: int = Field(description="How many things are in the way. 0 when the step is done.")
    detail: str


class MonthQuery(BaseModel):
    month: Day = Field(description=_ANY_DAY)


class NewClosedMonth(Body):
    month: Day = Field(description=_ANY_DAY)


class Reopening(Body):
    reason: Text = ""


WITHOUT_REASON = Reopening()


@routes.add("GET", "closed-months", Permission.INVOICE)
def list_closed_months(request: ApiRequest, query: Query[Paging]) -> Listing[ShownClosedMonth]:
    """The latest first."""
    return query.page(closed_months(request.member), ShownClosedMonth.of_each)


@routes.add("POST", "closed-months", Permission.INVOICE, creates=True)
def close_month(request: ApiRequest, body: NewClosedMonth) -> ShownClosedMonth:
    """Closes a month that has ended, and every open one before it."""
    return ShownClosedMonth.of(
        services.close_month(actor=request.member, month=body.month, today=request.today)
    )


@routes.add("GET", "closed-months/checklist", Permission.INVOICE)
def get_closing_checklist(request: ApiRequest, query: Query[MonthQuery]) -> Listing[ShownClosingStep]:
    """What is left undone up to the month's end. None of it stops the closing."""
    steps = checklist(request.member, end_of_month(query.month), request.today)
    return Listing(items=ShownClosingStep.of_each(steps), count=len(steps))


@routes.add("GET", "closed-months/{int:closed_month_id}", Permission.INVOICE)
def get_closed_month(request: ApiRequest, closed_month_id: int) -> ShownClosedMonth:
    return ShownClosedMonth.of(find(closed_months(request.member), pk=closed_month_id))


@routes.add("POST", "closed-months/{int:closed_month_id}/reopen", Permission.REOPEN_MONTHS)
def reopen_month(request: ApiRequest, closed_month_id: int, body: Reopening = WITHOUT_REASON) -> None:
    """Only the last closed month can be reopened. It then leaves the list."""
    services.reopen_month(actor=request.member, closed_month_id=closed_month_id, reason=body.reason)
