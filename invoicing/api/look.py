from pydantic import Field

from invoicing.defaults.look import stored_look_of
from invoicing.defaults.models import Paper
from invoicing.defaults.queries import settings_of
from invoicing.documents.unprintable import unprintable_in
from invoicing.invoices.queries import invoices_for
from invoicing.look.services import update_look
from invup.api.auth import ApiRequest
from invup.api.fields import UNSET
from invup.api.routing import Routes
from invup.api.schemas import Body, Listing, Shown
from invup.db.finding import find
from invup.roles import Permission

routes = Routes("Printing")


class ShownLook(Shown):
    accent: str
    paper: Paper
    show_position: bool
    show_quantity: bool
    show_unit_price: bool
    show_tax: bool
    show_person: bool
    show_rate: bool


class LookChanges(Body):
    shown_as = ShownLook

    accent: str = Field(UNSET, examples=["#0f766e"])
    paper: Paper = UNSET
    show_position: bool = UNSET
    show_quantity: bool = UNSET
    show_unit_price: bool = UNSET
    show_tax: bool = UNSET
    show_person: bool = Field(UNSET, description="In the time behind the lines.")
    show_rate: bool = Field(UNSET, description="In the time behind the lines.")


class ShownUnprintable(Shown):
    place: str = Field(examples=["line 2"])
    letters: list[str]


@routes.add("GET", "invoice-look", Permission.INVOICE)
def get_invoice_look(request: ApiRequest) -> ShownLook:
    firm = request.member.firm
    return ShownLook.of(stored_look_of(firm), paper=settings_of(firm).paper)


@routes.add("PATCH", "invoice-look", Permission.MANAGE_FIRM)
def change_invoice_look(request: ApiRequest, body: LookChanges) -> ShownLook:
    """Drafts follow the change. Issued invoices do not."""
    update_look(actor=request.member, **body.given())
    return get_invoice_look(request)


@routes.add("GET", "invoices/{int:invoice_id}/unprintable", Permission.INVOICE)
def list_unprintable_letters(request: ApiRequest, invoice_id: int) -> Listing[ShownUnprintable]:
    """The letters of a draft that no font of the server has. They do not stop it from being issued."""
    found = unprintable_in(find(invoices_for(request.member), pk=invoice_id))
    return Listing(items=ShownUnprintable.of_each(found), count=len(found))
