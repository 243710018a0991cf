from ninja import Query

from invup.api.auth import ApiRequest
from invup.api.fields import UNSET, Name
from invup.api.routing import Routes
from invup.api.schemas import Body, Listing, RecordQuery, Shown
from invup.db.finding import find
from invup.roles import Permission
from rates.api.records import set_archived
from rates.directory.archive.services import retire_record
from rates.directory.service_types import services
from rates.queries import services_of

routes = Routes("Services")


class ShownService(Shown):
    id: int
    name: str
    billable: bool
    archived: bool


class NewService(Body):
    shown_as = ShownService

    name: Name
    billable: bool = UNSET


class ServiceChanges(NewService):
    name: Name = UNSET
    archived: bool = UNSET


class ServiceQuery(RecordQuery):
    billable: bool = UNSET


@routes.add("GET", "services", Permission.LOG_TIME)
def list_services(request: ApiRequest, query: Query[ServiceQuery]) -> Listing[ShownService]:
    return query.page(services_of(request.member), ShownService.of_each)


@routes.add("POST", "services", Permission.MANAGE_FIRM, creates=True)
def create_service(request: ApiRequest, body: NewService) -> ShownService:
    return ShownService.of(services.create_service(actor=request.member, **body.given()))


@routes.add("GET", "services/{int:service_id}", Permission.LOG_TIME)
def get_service(request: ApiRequest, service_id: int) -> ShownService:
    return ShownService.of(find(services_of(request.member), pk=service_id))


@routes.add("PATCH", "services/{int:service_id}", Permission.MANAGE_FIRM)
def change_service(request: ApiRequest, service_id: int, body: ServiceChanges) -> ShownService:
    actor = request.member
    service = services.update_service(actor=actor, service_id=service_id, **body.given(but=["archived"]))
    return ShownService.of(set_archived(actor, service, body.archived))


@routes.add("DELETE", "services/{int:service_id}", Permission.MANAGE_FIRM)
def delete_service(request: ApiRequest, service_id: int) -> None:
    """One that has been used is archived instead."""
    retire_record(actor=request.member, item=find(services_of(request.member), pk=service_id))
