from ninja import Query
from pydantic import Field

from invup.api.auth import ApiRequest
from invup.api.fields import UNSET, Currency, Name, Text
from invup.api.routing import Routes
from invup.api.schemas import Listing, PartyBody, RecordQuery, ShownParty
from invup.db.finding import find
from invup.roles import Permission
from rates.api.records import set_archived
from rates.directory.archive.services import retire_record
from rates.directory.clients import services
from rates.models import EInvoiceProfile
from rates.queries import clients_of

routes = Routes("Clients")


class ShownClient(ShownParty):
    id: int
    name: str
    currency: str
    language: str
    einvoice_profile: EInvoiceProfile
    buyer_reference: str
    archived: bool


class NewClient(PartyBody):
    shown_as = ShownClient

    name: Name
    currency: Currency = UNSET
    language: Text = Field(UNSET, description="Empty follows the firm.", examples=["de"])
    einvoice_profile: EInvoiceProfile = UNSET
    buyer_reference: Text = UNSET


class ClientChanges(NewClient):
    name: Name = UNSET
    archived: bool = UNSET


class ClientQuery(RecordQuery):
    currency: Currency = UNSET


@routes.add("GET", "clients", Permission.INVOICE)
def list_clients(request: ApiRequest, query: Query[ClientQuery]) -> Listing[ShownClient]:
    return query.page(clients_of(request.member), ShownClient.of_each)


@routes.add("POST", "clients", Permission.INVOICE, creates=True)
def create_client(request: ApiRequest, body: NewClient) -> ShownClient:
    """The currency defaults to the firm's."""
    return ShownClient.of(services.create_client(actor=request.member, **body.given()))


@routes.add("GET", "clients/{int:client_id}", Permission.INVOICE)
def get_client(request: ApiRequest, client_id: int) -> ShownClient:
    return ShownClient.of(find(clients_of(request.member), pk=client_id))


@routes.add("PATCH", "clients/{int:client_id}", Permission.INVOICE)
def change_client(request: ApiRequest, client_id: int, body: ClientChanges) -> ShownClient:
    client = services.update_client(actor=request.member, client_id=client_id, **body.given(but=["archived"]))
    return ShownClient.of(set_archived(request.member, client, body.archived))


@routes.add("DELETE", "clients/{int:client_id}", Permission.MANAGE_FIRM)
def delete_client(request: ApiRequest, client_id: int) -> None:
    """One that has been used is archived instead, with its projects."""
    retire_record(actor=request.member, item=find(clients_of(request.member), pk=client_id))
