from ninja import Query
from pydantic import Field

from invoicing.contacts import services
from invoicing.contacts.queries import contacts_of
from invup.api.auth import ApiRequest
from invup.api.fields import UNSET, Text
from invup.api.routing import Routes
from invup.api.schemas import Body, Listing, Paging, Shown
from invup.db.finding import find
from invup.roles import Permission
from rates.queries import clients_of

routes = Routes("Contacts")


class ShownContact(Shown):
    id: int
    client_id: int
    name: str
    email: str
    title: str
    phone: str
    note: str
    gets_invoices: bool
    gets_copies: bool
    gets_reminders: bool


class ContactBody(Body):
    shown_as = ShownContact

    name: Text = UNSET
    email: Text = UNSET
    title: Text = Field(default=UNSET, description="A job title or a department.")
    phone: Text = UNSET
    note: Text = UNSET
    gets_invoices: bool = Field(
        default=UNSET,
        description="Credit notes and statements too. While no contact gets them, the client's `email` does.",
    )
    gets_copies: bool = Field(default=UNSET, description="Is in Cc on invoices, credit notes and statements.")
    gets_reminders: bool = Field(default=UNSET, description="For a new contact, `gets_invoices` by default.")


@routes.add("GET", "clients/{int:client_id}/contacts", Permission.INVOICE)
def list_contacts(request: ApiRequest, client_id: int, query: Query[Paging]) -> Listing[ShownContact]:
    client = find(clients_of(request.member), pk=client_id)
    return query.page(contacts_of(request.member, client.pk), ShownContact.of_each)


@routes.add("POST", "clients/{int:client_id}/contacts", Permission.INVOICE, creates=True)
def create_contact(request: ApiRequest, client_id: int, body: ContactBody) -> ShownContact:
    """It needs a name or an address, and gets no mail unless it is marked."""
    return ShownContact.of(services.create_contact(actor=request.member, client_id=client_id, **body.given()))


@routes.add("GET", "clients/{int:client_id}/contacts/{int:contact_id}", Permission.INVOICE)
def get_contact(request: ApiRequest, client_id: int, contact_id: int) -> ShownContact:
    return ShownContact.of(find(contacts_of(request.member, client_id), pk=contact_id))


@routes.add("PATCH", "clients/{int:client_id}/contacts/{int:contact_id}", Permission.INVOICE)
def change_contact(request: ApiRequest, client_id: int, contact_id: int, body: ContactBody) -> ShownContact:
    """Mail that has not yet left goes to the new address."""
    return ShownContact.of(
        services.update_contact(
            actor=request.member, client_id=client_id, contact_id=contact_id, **body.given()
        )
    )


@routes.add("DELETE", "clients/{int:client_id}/contacts/{int:contact_id}", Permission.INVOICE)
def delete_contact(request: ApiRequest, client_id: int, contact_id: int) -> None:
    """Mail that has not yet left for this contact is cancelled."""
    services.delete_contact(actor=request.member, client_id=client_id, contact_id=contact_id)
