"""Keeping a client's contacts. `test_recipients.py` has the mail that they get."""

from datetime import date

import pytest

from invoicing.contacts.services import create_contact, update_contact
from invoicing.sending.models import Contact
from invoicing.sending.reminders import set_reminders
from invup.models import AuditEvent
from invup.refusals import Forbidden, Refusal
from tests.api.calling import Api
from tests.factories import ClientFactory
from tests.queries import count_queries
from tests.rows import configure
from tests.threads import race


def test_the_api_keeps_contacts_and_leaves_the_clients_own_address_alone(admin, customer):
    api, path = Api(admin), f"clients/{customer.pk}/contacts"
    before = api.patch(f"clients/{customer.pk}", email="pay@example.com")
    zoe = api.post(path, name=" Zoe ", email="zoe@example.com", title="Payables", gets_invoices=True)
    assert zoe == {
        "id": zoe["id"],
        "client_id": customer.pk,
        "name": "Zoe",
        "email": "zoe@example.com",
        "title": "Payables",
        "phone": "",
        "note": "",
        "gets_invoices": True,
        "gets_copies": False,
        "gets_reminders": True,
    }
    abe = api.post(path, name="Abe", phone="555 0100")
    assert api.ids(path) == [abe["id"], zoe["id"]]
    moved = zoe | {"email": "new@example.com"}
    assert api.patch(f"{path}/{zoe['id']}", **moved) == moved
    api.delete(f"clients/{ClientFactory().pk}/contacts/{zoe['id']}", 404)
    api.delete(f"{path}/{zoe['id']}")
    assert api.get(f"clients/{customer.pk}") == before

    events = AuditEvent.objects.filter(subject_type="invoicing.contact", subject_id=zoe["id"]).order_by("id")
    assert [(each.summary, each.changes["email"]) for each in events] == [
        ("Added the contact Zoe of Acme Example Co", ["", "zoe@example.com"]),
        ("Changed the contact Zoe of Acme Example Co", ["zoe@example.com", "new@example.com"]),
        ("Removed the contact Zoe of Acme Example Co", ["new@example.com", ""]),
    ]
    api.delete(f"clients/{customer.pk}")
    assert not Contact.objects.exists()


def test_a_mistake_is_named_on_its_field_and_the_typing_is_kept(as_, firm, accountant, customer, contact):
    contact("ann")
    browser, url = as_(accountant), firm.url("contacts:create", customer.pk)
    for data, field in [
        ({}, "name"),
        ({"email": "ann"}, "email"),
        ({"email": '"a b"@example.com'}, "email"),
        ({"email": "ANN@example.com"}, "email"),
        ({"name": "Bob", "gets_reminders": "on"}, "email"),
        ({"name": "x" * 201}, "name"),
    ]:
        response = browser.post(url, data | {"title": "Typed"})
        assert (response.status_code, list(response.context["form"].errors)) == (422, [field]), data
        assert 'value="Typed"' in response.text
    assert Contact.objects.count() == 1


def test_no_more_are_marked_than_one_mail_can_have(accountant, staff, customer, contact):
    first, *_ = (contact(f"n{number}", "copies") for number in range(10))
    with pytest.raises(Refusal, match="At most 10 of a client's contacts can get copies"):
        contact("late", "copies")
    update_contact(actor=accountant, client_id=customer.pk, contact_id=first.pk, name="Still fine")
    with pytest.raises(Forbidden):
        create_contact(actor=staff, client_id=customer.pk, name="Ann")


@pytest.mark.django_db(transaction=True)
def test_the_same_address_twice_at_once_makes_one_contact(firm, accountant, contact):
    def add():
        try:
            contact("ann")
        except Refusal as refusal:
            refusals.append(refusal.message)

    refusals = []
    race(firm, [add, add])
    assert (Contact.objects.count(), refusals) == (1, ["The contact Ann already has this address."])


def test_the_card_says_where_mail_goes(as_, firm, admin, customer, contact):
    configure(customer, email="pay@example.com")
    set_reminders(actor=admin, today=date(2026, 4, 1), is_on=True, days=[7], message="")
    browser, url = as_(admin), firm.url("contacts:of_client", customer.pk)
    assert "Mail goes to pay@example.com." in browser.get(url).text
    contact("pay", "copies")
    queries = count_queries(browser, url)
    assert "Invoices go to pay@example.com." in browser.get(url).text
    assert "No contact gets reminders" in browser.get(url).text

    ann = contact("ann", "invoices", "reminders")
    assert count_queries(browser, url) == queries
    assert "Invoices go to ann@example.com." in browser.get(url).text
    assert "No contact gets reminders" not in browser.get(url).text
    asked = browser.get(firm.url("contacts:delete", customer.pk, ann.pk))
    assert "Invoices will go to pay@example.com." in asked.text
