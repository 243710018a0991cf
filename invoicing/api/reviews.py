"""Reviewing a draft. A project's manager may, whatever their role, and gets only their projects' part."""

from datetime import date, datetime
from decimal import Decimal
from typing import Any

from ninja import Query
from pydantic import Field

from invoicing.invoices.approval import fingerprint_of
from invoicing.invoices.models import Link
from invoicing.invoices.review_models import ReviewState
from invoicing.review import entries, queries, services
from invoicing.review.access import Part, drafts_to_review, part_of
from invup.api.auth import ApiRequest
from invup.api.fields import UNSET, Figure, Ids, Number, Text, Whole, price
from invup.api.routing import Routes
from invup.api.schemas import Body, Listing, Paging, Shown
from invup.models import Member
from invup.roles import Permission

routes = Routes("Draft reviews")
REVIEW = "invoices/{int:invoice_id}/review"
ENTRY = f"{REVIEW}/entries/{{int:entry_id}}"


class DraftToReview(Shown):
    id: int
    client_id: int
    currency: str
    period_start: date | None
    period_end: date | None


class ReviewedLine(Shown):
    id: int
    name: str
    amount: Figure | None = None


class Verdict(Shown):
    manager_id: int
    state: ReviewState
    changed_at: datetime


class ShownComment(Shown):
    id: int
    author_id: int
    text: str
    created_at: datetime


class ShownReview(Shown):
    invoice_id: int
    currency: str
    lines: list[ReviewedLine]
    subtotal: Figure | None = Field(default=None, description="Of these lines, before any discount and tax.")
    write_down: Figure | None = Field(
        default=None, description="What the review took off them. Negative if it added."
    )
    verdicts: list[Verdict]
    comments: list[ShownComment]
    fingerprint: str = Field(description="Differs after any change to the draft.")


class ReviewedEntry(Shown):
    entry_id: int | None = Field(description="Null if it was released and then deleted.")
    line_id: int
    date: date
    member_name: str
    project_name: str
    description: str
    seconds: int
    rate: Figure | None = None
    day_seconds: int | None = Field(description="Set when `rate` is for a day.")
    currency: str
    no_charge: bool
    drafted_seconds: int | None = Field(description="Before any review. Null if it has had none.")
    drafted_rate: Figure | None = None


class Hold(Body):
    replace_figures: bool = Field(
        default=UNSET, description="Confirms overwriting figures that were typed on its line."
    )


class EntryReview(Hold):
    shown_as = ReviewedEntry

    description: Text = UNSET
    seconds: Whole = Field(default=UNSET, description="Rounded as the draft's time was.")
    rate: Number = UNSET
    no_charge: bool = UNSET


class Reviewers(Body):
    manager_ids: Ids = Field(default=UNSET, description="By default every manager of its projects.")


class DraftApproval(Body):
    fingerprint: Text = Field(default=UNSET, description="Nothing is approved if the draft's differs.")


class NewComment(Body):
    text: Text


HOLD, EVERY_MANAGER, AS_IT_IS = Hold(), Reviewers(), DraftApproval()


@routes.add("GET", "reviews", Permission.LOG_TIME)
def list_drafts_to_review(request: ApiRequest, query: Query[Paging]) -> Listing[DraftToReview]:
    """The drafts that the caller may review, newest first."""
    return query.page(drafts_to_review(request.member), lambda page: map(DraftToReview.of, page))


@routes.add("GET", REVIEW, Permission.LOG_TIME)
def get_review(request: ApiRequest, invoice_id: int) -> ShownReview:
    return _show_review(request.member, invoice_id)


@routes.add("GET", f"{REVIEW}/entries", Permission.LOG_TIME)
def list_reviewed_entries(
    request: ApiRequest, invoice_id: int, query: Query[Paging]
) -> Listing[ReviewedEntry]:
    """In the order of their lines."""
    part = part_of(request.member, invoice_id)
    return query.page(queries.entries_in(part), lambda page: [_show_entry(part, link) for link in page])


@routes.add("GET", ENTRY, Permission.LOG_TIME)
def get_reviewed_entry(request: ApiRequest, invoice_id: int, entry_id: int) -> ReviewedEntry:
    part = part_of(request.member, invoice_id)
    return _show_entry(part, entries.link_in(part, entry_id))


@routes.add("PATCH", ENTRY, Permission.LOG_TIME)
def review_entry(request: ApiRequest, invoice_id: int, entry_id: int, body: EntryReview) -> ReviewedEntry:
    """The draft's lines and totals follow. The entry itself stays as it was worked and written."""
    entries.review_entry(actor=request.member, invoice_id=invoice_id, entry_id=entry_id, **body.given())
    return get_reviewed_entry(request, invoice_id, entry_id)


@routes.add("POST", f"{ENTRY}/hold", Permission.LOG_TIME)
def hold_entry(request: ApiRequest, invoice_id: int, entry_id: int, body: Hold = HOLD) -> None:
    """Takes it off the draft, for a later invoice."""
    entries.hold_entry(actor=request.member, invoice_id=invoice_id, entry_id=entry_id, **body.given())


@routes.add("POST", f"{REVIEW}/send", Permission.INVOICE)
def send_for_review(request: ApiRequest, invoice_id: int, body: Reviewers = EVERY_MANAGER) -> ShownReview:
    services.send_for_review(actor=request.member, invoice_id=invoice_id, **body.given())
    return _show_review(request.member, invoice_id)


@routes.add("POST", f"{REVIEW}/approve", Permission.LOG_TIME)
def approve_draft(request: ApiRequest, invoice_id: int, body: DraftApproval = AS_IT_IS) -> ShownReview:
    """For the projects that the caller manages. Any later change withdraws it."""
    services.approve_draft(actor=request.member, invoice_id=invoice_id, **body.given())
    return _show_review(request.member, invoice_id)


@routes.add("POST", f"{REVIEW}/comments", Permission.LOG_TIME, creates=True)
def comment_on_draft(request: ApiRequest, invoice_id: int, body: NewComment) -> ShownComment:
    return ShownComment.of(services.add_comment(actor=request.member, invoice_id=invoice_id, text=body.text))


def _show_review(actor: Member, invoice_id: int) -> ShownReview:
    part = part_of(actor, invoice_id)
    # Read first, so that a change that slips in meanwhile cannot be approved unseen.
    fingerprint = fingerprint_of(part.invoice)
    summary, currency = queries.summary_of(part), part.invoice.currency
    return ShownReview(
        invoice_id=invoice_id,
        currency=currency,
        lines=[
            ReviewedLine.of(line, **_money(part, currency, amount=line.money.amount))
            for line in summary.lines.values()
        ],
        verdicts=Verdict.of_each(queries.reviews_seen_by(actor, part)),
        comments=ShownComment.of_each(part.comments),
        fingerprint=fingerprint,
        **_money(part, currency, subtotal=summary.subtotal.amount, write_down=summary.write_down.amount),
    )


def _show_entry(part: Part, link: Link) -> ReviewedEntry:
    rates = _money(part, link.currency, rate=link.rate, drafted_rate=link.drafted_rate)
    return ReviewedEntry.of(link, no_charge=link.is_no_charge, **rates)


def _money(part: Part, currency: str, **figures: Decimal | None) -> dict[str, Any]:
    if not part.shows_money:
        return {}
    return {name: None if each is None else price(each, currency) for name, each in figures.items()}
