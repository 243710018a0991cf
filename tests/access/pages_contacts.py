from datetime import date
from uuid import uuid4

from invoicing.contacts.services import create_contact
from invoicing.sending.models import Delivery, MailedStatement
from invup.roles import Role
from tests.access.walk import Page, row


@row
def contact(world):
    values = {"name": "Ann Example", "email": "ann@example.com", "gets_copies": True}
    return create_contact(actor=world.owner, client_id=world.client.pk, **values)


@row
def mailed_statement(world):
    period = dict.fromkeys(["date_from", "date_to"], date(2026, 4, 1))
    return MailedStatement.objects.create(firm=world.firm, client=world.client, pdf=b"%PDF", **period)


@row
def statement_delivery(world):
    values = {"request_key": uuid4(), "recipient": "pay@example.com", "subject": "Statement"}
    return Delivery.objects.create(firm=world.firm, statement=world.mailed_statement, **values)


def values(world):
    return {"name": "Bob Example", "email": "bob@example.com"}


PAGES = [
    Page("contacts:of_client", Role.ACCOUNTANT, (lambda world: world.contact.client_id,)),
    Page("contacts:create", Role.ACCOUNTANT, ("client",), data=values),
    Page("contacts:edit", Role.ACCOUNTANT, ("client", "contact"), data=values),
    Page("contacts:delete", Role.ACCOUNTANT, ("client", "contact")),
    Page("payments:send_statement", Role.ACCOUNTANT, ("client",)),
    Page(
        "payments:mailed_statements",
        Role.ACCOUNTANT,
        (lambda world: world.statement_delivery.statement.client_id,),
    ),
    Page("payments:retry_statement", Role.ACCOUNTANT, ("client", "statement_delivery"), method="post"),
    Page("payments:mailed_statement", Role.ACCOUNTANT, ("mailed_statement",)),
]
