from django.utils import timezone

from invup.roles import Role
from invup.tokens.queries import tokens_for
from invup.tokens.services import create_token
from tests.access.walk import VISITOR, Page, row


@row
def api_token(world):
    """The staff member's own."""
    create_token(actor=world.staff, name="Script", now=timezone.now())
    return tokens_for(world.staff).get()


PAGES = [
    Page("api:docs", VISITOR),
    Page("api:schema", VISITOR),
    Page("tokens:list", Role.STAFF),
    Page("tokens:create", Role.STAFF, data=lambda world: {"name": "Script"}),
    Page("tokens:revoke", Role.STAFF, ("api_token",), data=lambda world: {}, not_for=(Role.ACCOUNTANT,)),
]
