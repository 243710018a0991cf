"""The firm's settings. They are here because turning approval on or off changes entries."""

from datetime import date

from pydantic import Field

from invup.api.auth import ApiRequest
from invup.api.fields import UNSET, Currency, Day, Name, Text, Whole
from invup.api.routing import Routes
from invup.api.schemas import PartyBody, ShownParty
from invup.columns import Language
from invup.firm_admin.services import update_firm
from invup.firms.models import LockPolicy, Precedence
from invup.roles import Permission
from timeentries.approvals.setup import set_approvals_required

routes = Routes("Firm")


class ShownFirm(ShownParty):
    id: int
    slug: str
    name: str
    currency: str
    time_zone: str
    locale: str
    language: Language
    contact_name: str
    phone: str
    legal_footer: str
    rate_lock_policy: LockPolicy
    rate_precedence: Precedence
    day_seconds: int
    staff_see_rates: bool
    approvals_required: bool
    locked_until: date | None


class FirmChanges(PartyBody):
    shown_as = ShownFirm

    name: Name = UNSET
    currency: Currency = Field(UNSET, description="Fixed once time is logged.")
    time_zone: str = Field(UNSET, examples=["Europe/Berlin"])
    locale: str = Field(UNSET, examples=["en_US"])
    language: Language = Field(UNSET, description="For clients that have none of their own.")
    contact_name: Text = UNSET
    phone: Text = UNSET
    legal_footer: Text = UNSET
    rate_lock_policy: LockPolicy = UNSET
    rate_precedence: Precedence = UNSET
    day_seconds: Whole = Field(UNSET, description="The length of a day, for day rates.", examples=[28800])
    staff_see_rates: bool = UNSET
    approvals_required: bool = UNSET
    locked_until: Day | None = None


@routes.add("GET", "firm", Permission.LOG_TIME)
def get_firm(request: ApiRequest) -> ShownFirm:
    return ShownFirm.of(request.member.firm)


@routes.add("PATCH", "firm", Permission.MANAGE_FIRM)
def change_firm(request: ApiRequest, body: FirmChanges) -> ShownFirm:
    """Turning approval on counts all time so far as approved."""
    update_firm(actor=request.member, **body.given(but=["approvals_required"]))
    if body.approvals_required is not None:
        set_approvals_required(actor=request.member, required=body.approvals_required)
    return get_firm(request)
