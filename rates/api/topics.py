from ninja import Query

from invup.api.auth import ApiRequest
from invup.api.fields import UNSET, Name
from invup.api.routing import Routes
from invup.api.schemas import Body, Listing, RecordQuery, Shown
from invup.db.finding import find
from invup.roles import Permission
from rates.directory.tasks import services
from rates.queries import topics_of
from rates.records import is_used

routes = Routes("Topics")


class ShownTopic(Shown):
    id: int
    name: str
    archived: bool


class NewTopic(Body):
    shown_as = ShownTopic

    name: Name


class TopicChanges(NewTopic):
    name: Name = UNSET
    archived: bool = UNSET


@routes.add("GET", "topics", Permission.LOG_TIME)
def list_topics(request: ApiRequest, query: Query[RecordQuery]) -> Listing[ShownTopic]:
    return query.page(topics_of(request.member), ShownTopic.of_each)


@routes.add("POST", "topics", Permission.MANAGE_FIRM, creates=True)
def create_topic(request: ApiRequest, body: NewTopic) -> ShownTopic:
    return ShownTopic.of(services.create_topic(actor=request.member, name=body.name))


@routes.add("GET", "topics/{int:topic_id}", Permission.LOG_TIME)
def get_topic(request: ApiRequest, topic_id: int) -> ShownTopic:
    return ShownTopic.of(find(topics_of(request.member), pk=topic_id))


@routes.add("PATCH", "topics/{int:topic_id}", Permission.MANAGE_FIRM)
def change_topic(request: ApiRequest, topic_id: int, body: TopicChanges) -> ShownTopic:
    return ShownTopic.of(services.update_topic(actor=request.member, topic_id=topic_id, **body.given()))


@routes.add("DELETE", "topics/{int:topic_id}", Permission.MANAGE_FIRM)
def delete_topic(request: ApiRequest, topic_id: int) -> None:
    """One that has been used is archived instead."""
    if is_used(find(topics_of(request.member), pk=topic_id)):
        services.update_topic(actor=request.member, topic_id=topic_id, archived=True)
    else:
        services.delete_topic(actor=request.member, topic_id=topic_id)
