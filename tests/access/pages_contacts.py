from invoicing.contacts.services import create_contact
from invup.roles import Role
from tests.access.walk import Page, row


@row
def contact(world):
    values = {"name": "Ann Example", "email": "ann@example.com", "gets_copies": True}
    return create_contact(actor=world.owner, client_id=world.client.pk, **values)


def values(world):
    return {"name": "Bob Example", "email": "bob@example.com"}


PAGES = [
    Page("contacts:of_client", Role.ACCOUNTANT, (lambda world: world.contact.client_id,)),
    Page("contacts:create", Role.ACCOUNTANT, ("client",), data=values),
    Page("contacts:edit", Role.ACCOUNTANT, ("client", "contact"), data=values),
    Page("contacts:delete", Role.ACCOUNTANT, ("client", "contact")),
]
