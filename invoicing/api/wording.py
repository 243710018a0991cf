from ninja import Query
from pydantic import BaseModel, Field

from invoicing.wording.queries import phrases_of
from invoicing.wording.services import set_wording
from invup.api.auth import ApiRequest
from invup.api.routing import Routes
from invup.api.schemas import Body, Listing, Shown
from invup.columns import Language
from invup.roles import Permission

routes = Routes("Wording")


class ShownPhrase(Shown):
    english: str = Field(examples=["Invoice {number}"])
    group: str
    usual: str = Field(examples=["Rechnung {number}"])
    own: str = Field(description="Empty where the firm uses the usual text.")


class PhraseQuery(BaseModel):
    language: Language = Language.ENGLISH


class PhraseChange(Body):
    shown_as = ShownPhrase

    language: Language
    english: str = Field(examples=["Invoice {number}"])
    text: str = Field(description="Empty brings back the usual text.", examples=["Honorarnote {number}"])


@routes.add("GET", "wording", Permission.INVOICE)
def list_wording(request: ApiRequest, query: Query[PhraseQuery]) -> Listing[ShownPhrase]:
    """Every text that Invup writes for a client, in one language."""
    phrases = phrases_of(request.member, query.language)
    return Listing(items=ShownPhrase.of_each(phrases), count=len(phrases))


@routes.add("PATCH", "wording", Permission.MANAGE_FIRM)
def change_wording(request: ApiRequest, body: PhraseChange) -> ShownPhrase:
    """The text must keep its placeholders. The PDFs of issued invoices do not change."""
    set_wording(actor=request.member, language=body.language, texts={body.english: body.text})
    phrases = phrases_of(request.member, body.language)
    return ShownPhrase.of(next(phrase for phrase in phrases if phrase.english == body.english))
